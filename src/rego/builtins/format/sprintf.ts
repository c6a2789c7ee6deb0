import { toDouble } from '../../../value/number.js';
import { printRego } from '../../../value/print-rego.js';
import { isNumber, type Value } from '../../../value/value.js';
import type { BuiltinContext } from '../../runtime/context.js';
import type { Builtin, BuiltinFamily, Specializer } from '../builtin.js';
import { arrayOperand, stringOperand } from '../operands.js';
import { reserveText } from '../text-size.js';
import { quoteText } from './format-text.js';
import { goFormat } from './go-format.js';
import type { GoValue } from './go-value.js';

const BARE_VERB = /%([svdq])/;

/** Only strings and numbers reach the formatter as themselves. All else goes as its Rego text. */
function toGoValue(context: BuiltinContext, value: Value): GoValue {
  if (!isNumber(value)) return { type: 'string', value: textOf(context, value) };
  const text = String(value);
  if (/^-?\d+$/.test(text)) {
    context.spend(text.length);
    const integer = BigInt(text);
    return { type: BigInt.asIntN(64, integer) === integer ? 'int64' : '*big.Int', value: integer };
  }
  const float = toDouble(value);
  return Number.isFinite(float) ? { type: 'float64', value: float } : { type: 'string', value: text };
}

function textOf(context: BuiltinContext, value: Value): string {
  if (typeof value === 'string') return value;
  reserveText(context, value);
  return printRego(value);
}

const sprintf: Builtin = (context, format, values) =>
  goFormat(
    context,
    stringOperand(format, 1),
    arrayOperand(values, 2).map((value) => toGoValue(context, value)),
  );

/** The common pairs of verb and value. `undefined` leaves the call to the full formatter. */
function formatBare(context: BuiltinContext, verb: string, value: Value): string | undefined {
  if (isNumber(value))
    return Number.isSafeInteger(value) && (verb === 'd' || verb === 'v') ? `${value}` : undefined;
  if (verb === 'd') return undefined;
  const text = textOf(context, value);
  return verb === 'q' ? quoteText(text) : text.isWellFormed() ? text : undefined;
}

const specializeSprintf: Specializer = ([format]) => {
  if (typeof format !== 'string' || !format.isWellFormed()) return undefined;
  const pieces = format.split(BARE_VERB);
  const literals = pieces.filter((_, at) => at % 2 === 0);
  const verbs = pieces.filter((_, at) => at % 2 === 1);
  if (literals.some((literal) => literal.includes('%'))) return undefined;
  return (context, _, values) => {
    if (!Array.isArray(values) || values.length !== verbs.length) return sprintf(context, format, values);
    let text = literals[0]!;
    for (let at = 0; at < verbs.length; at++) {
      const piece = formatBare(context, verbs[at]!, values[at]!);
      if (piece === undefined) return sprintf(context, format, values);
      if (piece.length > format.length) context.reserve(text.length + piece.length);
      text += piece + literals[at + 1]!;
    }
    return text;
  };
};

export const formatting: BuiltinFamily = { sprintf };

export const formattingSpecializers: Record<string, Specializer> = { sprintf: specializeSprintf };
