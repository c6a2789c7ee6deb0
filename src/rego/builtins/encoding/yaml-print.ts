import { parseJson } from '../../../value/parse-json.js';
import { printJson } from '../../../value/print-json.js';
import { isNumber, isPlainObject, type Value } from '../../../value/value.js';
import { printFloat, resolvePlainScalar } from '../../../value/yaml-scalar.js';
import type { BuiltinContext } from '../../runtime/context.js';
import { BuiltinError } from '../builtin.js';
import { byteLength } from '../strings/raw-bytes.js';
import { TextBuilder } from '../strings/text-builder.js';
import { reserveText } from '../text-size.js';
import { compareYamlKeys } from './yaml-key-order.js';
import { LINE_BREAK, printYamlString } from './yaml-string.js';

const INDENT = '  ';
const MAX_SIMPLE_KEY_BYTES = 128;
const STEPS_PER_NODE = 20;

export function printYaml(context: BuiltinContext, value: Value): string {
  reserveText(context, value);
  // OPA reads the value's JSON text as YAML first, which refuses some characters and folds U+0085.
  const json = printJson(value);
  if (/[\x7f-\x84\x86-\x9f\ufffe\uffff]/.test(json))
    throw new BuiltinError('yaml: control characters are not allowed');
  const folded = json.replace(/[ \x85]+/g, (run) => {
    const breaks = run.replaceAll(' ', '').length;
    return breaks === 0 ? run : '\\n'.repeat(breaks - 1) || ' ';
  });
  const printer = new YamlPrinter(context);
  printer.print(parseJson(folded, Infinity), '');
  return printer.output.text();
}

function isBlock(value: Value): boolean {
  return Array.isArray(value) ? value.length > 0 : isPlainObject(value) && Object.keys(value).length > 0;
}

function printInline(value: Value): string {
  const scalar = isNumber(value) ? resolvePlainScalar(String(value)) : printJson(value);
  return typeof scalar === 'number' ? printFloat(scalar) : String(scalar);
}

class YamlPrinter {
  readonly output: TextBuilder;
  readonly #context: BuiltinContext;

  constructor(context: BuiltinContext) {
    this.#context = context;
    this.output = new TextBuilder(context);
  }

  /** Goes on where the current line has got to, and ends its last line. `margin` starts further lines. */
  print(value: Value, margin: string): void {
    this.#context.spend(STEPS_PER_NODE);
    if (typeof value === 'string') {
      this.#context.reserve(value.split(LINE_BREAK).length * margin.length);
      const text = printYamlString(value, margin || INDENT);
      this.output.add(LINE_BREAK.test(text.at(-1)!) ? text : `${text}\n`);
    } else if (!isBlock(value)) this.output.add(`${printInline(value)}\n`);
    else if (isPlainObject(value)) {
      Object.keys(value)
        .toSorted(compareYamlKeys)
        .forEach((key, at) => this.#printEntry(at === 0 ? '' : margin, key, value[key]!, margin));
    } else
      (value as Value[]).forEach((item, at) =>
        this.#printAfter(at === 0 ? '- ' : `${margin}- `, item, margin),
      );
  }

  #printEntry(lead: string, key: string, value: Value, margin: string): void {
    if (LINE_BREAK.test(key) || byteLength(key) > MAX_SIMPLE_KEY_BYTES) {
      this.#printAfter(`${lead}? `, key, margin);
      this.#printAfter(`${margin}: `, value, margin);
    } else {
      const gap = isBlock(value) ? `\n${margin}${INDENT}` : ' ';
      this.#printAfter(`${lead}${printYamlString(key, margin)}:${gap}`, value, margin);
    }
  }

  #printAfter(lead: string, value: Value, margin: string): void {
    this.output.add(lead);
    this.print(value, margin + INDENT);
  }
}
