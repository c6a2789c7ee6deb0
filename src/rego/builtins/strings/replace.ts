import { objectEntries } from '../../../value/object.js';
import type { Value } from '../../../value/value.js';
import type { BuiltinContext } from '../../runtime/context.js';
import type { BuiltinFamily } from '../builtin.js';
import { objectOperand, operandError, stringOperand } from '../operands.js';
import { fromByteString, fuseRawBytes, toByteString } from './raw-bytes.js';
import { countOccurrences } from './search.js';
import { TextBuilder } from './text-builder.js';

type Replacement = readonly [old: string, fresh: string];

/** Whether searching UTF-16 units finds just what searching bytes finds. */
function isWholeText(old: string): boolean {
  return old !== '' && old.isWellFormed();
}

function replace(context: BuiltinContext, text: string, old: string, fresh: string): string {
  if (!isWholeText(old)) return replaceMany(context, text, [[old, fresh]]);
  if (!text.includes(old)) return text;
  if (fresh.length > old.length) context.reserve(text.length + countOccurrences(text, old) * fresh.length);
  return fuseRawBytes(text.replaceAll(old, fresh.includes('$') ? fresh.split('$').join('$$') : fresh));
}

function replaceMany(context: BuiltinContext, text: string, replacements: Replacement[]): string {
  if (replacements.every(([old]) => isWholeText(old))) return fuseRawBytes(scan(context, text, replacements));
  const inBytes = replacements.map(([old, fresh]) => [toByteString(old), toByteString(fresh)] as const);
  return fromByteString(scan(context, toByteString(text), inBytes));
}

/** At each place the first replacement that fits is made, and what it writes is not searched again. */
function scan(context: BuiltinContext, text: string, replacements: Replacement[]): string {
  const between = replacements.find(([old]) => old === '')?.[1] ?? '';
  const searched = replacements.filter(([old]) => old !== '');
  const stepsPerPlace = searched.reduce((steps, [old]) => steps + 1 + (old.length >> 5), 1);
  const output = new TextBuilder(context);
  for (let at = 0; at < text.length;) {
    context.spend(stepsPerPlace);
    const found = searched.find(([old]) => text.startsWith(old, at));
    output.add(between + (found?.[1] ?? text[at]));
    at += found?.[0].length ?? 1;
  }
  output.add(between);
  return output.text();
}

function replacementOperand([old, fresh]: readonly [Value, Value]): Replacement {
  if (typeof old !== 'string') throw operandError(1, 'non-string key found in pattern object');
  if (typeof fresh !== 'string') throw operandError(1, 'non-string value found in pattern object');
  return [old, fresh];
}

export const stringReplacing: BuiltinFamily = {
  replace: (context, text, old, fresh) =>
    replace(context, stringOperand(text, 1), stringOperand(old, 2), stringOperand(fresh, 3)),
  'strings.replace_n': (context, patterns, text) => {
    const entries = objectEntries(objectOperand(patterns, 1));
    return replaceMany(context, stringOperand(text, 2), entries.map(replacementOperand));
  },
};
