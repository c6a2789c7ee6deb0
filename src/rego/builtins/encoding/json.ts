import { objectEntries } from '../../../value/object.js';
import { printJson } from '../../../value/print-json.js';
import { printRego } from '../../../value/print-rego.js';
import { typeName, type Value } from '../../../value/value.js';
import type { BuiltinContext } from '../../runtime/context.js';
import type { BuiltinFamily } from '../builtin.js';
import { objectOperand, operandError, stringOperand } from '../operands.js';
import { succeeds } from '../succeeds.js';
import { reserveText } from '../text-size.js';
import { decodeJson } from './json-decode.js';
import { JsonScanner } from './json-scan.js';

interface Layout {
  pretty?: boolean;
  indent?: string;
  prefix?: string;
}

function notAString(value: Value): string {
  return `operand 0 must be string but got ${typeName(value)}`;
}

function layoutOperand(options: Value): Layout {
  const layout: Layout = {};
  objectEntries(objectOperand(options, 2)).forEach(([key, value], at) => {
    if (typeof key !== 'string') {
      throw operandError(2, `failed to stringify key ${printRego(key)} at index ${at}: ${notAString(key)}`);
    }
    if (key === 'pretty') {
      if (typeof value !== 'boolean') throw operandError(2, 'key "pretty" failed cast to bool');
      layout.pretty = value;
    } else if (key === 'indent' || key === 'prefix') {
      if (typeof value !== 'string')
        throw operandError(2, `key "${key}" failed cast to string: ${notAString(value)}`);
      layout[key] = value;
    } else throw operandError(2, `object contained unknown key ${printRego(key)}`);
  });
  return layout;
}

function marshal(context: BuiltinContext, value: Value, layout: Layout = {}): string {
  const { pretty = Object.keys(layout).length > 0, indent = '\t', prefix = '' } = layout;
  reserveText(context, value, pretty ? 2 * (indent.length + prefix.length) : 0);
  if (!pretty) return printJson(value);
  // A tab stands in for the indent, which may itself hold line breaks.
  const lines = printJson(value, { indent: '\t' });
  return prefix + lines.replace(/\n\t*/g, (margin) => `\n${prefix}${indent.repeat(margin.length - 1)}`);
}

function isValid(context: BuiltinContext, text: string): boolean {
  context.spend(text.length);
  const scanner = new JsonScanner(text);
  return succeeds(() => scanner.scanValue()) && scanner.peek() === undefined;
}

export const jsonEncoding: BuiltinFamily = {
  'json.marshal': (context, value) => marshal(context, value),
  'json.marshal_with_options': (context, value, options) => marshal(context, value, layoutOperand(options)),
  'json.unmarshal': (context, operand) => {
    const text = stringOperand(operand, 1);
    context.spend(text.length);
    return decodeJson(text);
  },
  'json.is_valid': (context, text) => typeof text === 'string' && isValid(context, text),
};
