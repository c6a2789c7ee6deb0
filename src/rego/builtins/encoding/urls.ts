import { objectFromEntries, sortedKeys } from '../../../value/object.js';
import type { PlainObject, Value } from '../../../value/value.js';
import type { BuiltinContext } from '../../runtime/context.js';
import type { BuiltinFamily } from '../builtin.js';
import { objectOperand, operandError, stringOperand } from '../operands.js';
import { TextBuilder } from '../strings/text-builder.js';
import { succeeds } from '../succeeds.js';
import { toJsonValue } from './json-value.js';
import { parseQuery, pathEscape, queryEscape, queryUnescape } from './percent.js';
import { parseUrl } from './url.js';

/** Counts the work of going through the text, one byte at a time. */
function textOperand(context: BuiltinContext, value: Value): string {
  const text = stringOperand(value, 1);
  context.spend(text.length);
  return text;
}

function encodeObject(context: BuiltinContext, operand: Value): string {
  const parameters = toJsonValue(context, objectOperand(operand, 1)) as PlainObject;
  const output = new TextBuilder(context);
  for (const name of sortedKeys(parameters)) {
    for (const value of [parameters[name]].flat()) {
      if (typeof value !== 'string')
        throw operandError(1, 'values must be string, array[string], or set[string]');
      output.add(`&${queryEscape(name)}=${queryEscape(value)}`);
    }
  }
  return output.text().slice(1);
}

function describeUrl(text: string): Value {
  const { scheme, hostname, port, path, rawPath, rawQuery, fragment } = parseUrl(text);
  // OPA gives the decoded path here too, unless it was escaped in an unusual way.
  const shownPath = rawPath === pathEscape(path) ? path : rawPath;
  const parts = { scheme, hostname, port, path, raw_path: shownPath, raw_query: rawQuery, fragment };
  return Object.fromEntries(Object.entries(parts).filter(([, part]) => part !== ''));
}

export const urls: BuiltinFamily = {
  'urlquery.encode': (context, operand) => {
    const text = textOperand(context, operand);
    context.reserve(3 * text.length);
    return queryEscape(text);
  },
  'urlquery.decode': (context, text) => queryUnescape(textOperand(context, text)),
  'urlquery.encode_object': encodeObject,
  'urlquery.decode_object': (context, text) => objectFromEntries(parseQuery(textOperand(context, text))),
  'uri.parse': (context, text) => describeUrl(textOperand(context, text)),
  'uri.is_valid': (context, text) =>
    typeof text === 'string' && text !== '' && succeeds(() => parseUrl(textOperand(context, text))),
};
