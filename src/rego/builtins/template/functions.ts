import { replaceCharacters } from '../../../value/replace-characters.js';
import type { BuiltinContext } from '../../runtime/context.js';
import { BuiltinError } from '../builtin.js';
import { queryEscape } from '../encoding/percent.js';
import { formatValue } from '../format/format-value.js';
import { goFormat } from '../format/go-format.js';
import type { GoValue } from '../format/go-value.js';
import { TextBuilder } from '../strings/text-builder.js';
import { isEqual, isLess, isTrue } from './comparisons.js';
import { index, lengthOf, slice } from './indexing.js';

interface TemplateFunction {
  readonly arity: number;
  readonly isVariadic: boolean;
  /** For `and` and `or`: the truth at which no more arguments are evaluated. */
  readonly stopsAt?: boolean;
  call(context: BuiltinContext, values: readonly GoValue[], firstText: string): GoValue;
}

export const NO_VALUE = '<no value>';

const HTML_ESCAPES: Record<string, string> = {
  '"': '&#34;',
  "'": '&#39;',
  '&': '&amp;',
  '<': '&lt;',
  '>': '&gt;',
  '\0': '\ufffd',
};
const UNSAFE_IN_SCRIPT = /[<>&=]|[^\p{L}\p{M}\p{N}\p{P}\p{S}\p{Cs} \x7f]/gu;

const bool = (value: boolean): GoValue => ({ type: 'bool', value });
const text = (value: string): GoValue => ({ type: 'string', value });

function fixed(arity: number, call: TemplateFunction['call']): TemplateFunction {
  return { arity, isVariadic: false, call };
}

function variadic(arity: number, call: TemplateFunction['call']): TemplateFunction {
  return { arity, isVariadic: true, call };
}

function comparison(compare: (a: GoValue, b: GoValue, context: BuiltinContext) => boolean): TemplateFunction {
  return fixed(2, (context, [a, b]) => bool(compare(a!, b!, context)));
}

/** Neighbours get a space between them if neither is a string, or else `always`. */
function print(context: BuiltinContext, values: readonly GoValue[], always: boolean = false): string {
  const output = new TextBuilder(context);
  values.forEach((item, at) => {
    const isSpaced =
      at > 0 && (always || (typeof item.value !== 'string' && typeof values[at - 1]!.value !== 'string'));
    output.add((isSpaced ? ' ' : '') + formatValue(context, item));
  });
  return output.text();
}

function escaper(escape: (plain: string) => string): TemplateFunction {
  return variadic(0, (context, values) => {
    const plain = print(
      context,
      values.map((item) => (item.value === null ? text(NO_VALUE) : item)),
    );
    context.reserve(6 * plain.length);
    return text(escape(plain));
  });
}

function escapeScript(plain: string): string {
  return plain
    .replace(/[\\'"]/g, '\\$&')
    .replace(
      UNSAFE_IN_SCRIPT,
      (character) => `\\u${character.codePointAt(0)!.toString(16).toUpperCase().padStart(4, '0')}`,
    );
}

function equalsAny(context: BuiltinContext, [first, ...others]: readonly GoValue[]): GoValue {
  if (others.length === 0) throw new BuiltinError('missing argument for comparison');
  return bool(others.some((other) => isEqual(context, first!, other)));
}

/** No value that a policy can pass is a function. */
function refuseCall(_: BuiltinContext, [callee]: readonly GoValue[], written: string): never {
  throw new BuiltinError(
    callee!.value === null ? 'call of nil' : `non-function ${written} of type ${callee!.type}`,
  );
}

export const FUNCTIONS: ReadonlyMap<string, TemplateFunction> = new Map(
  Object.entries({
    and: { ...variadic(1, (_, values) => values.at(-1)!), stopsAt: false },
    or: { ...variadic(1, (_, values) => values.at(-1)!), stopsAt: true },
    not: fixed(1, (_, [item]) => bool(!isTrue(item!))),
    eq: variadic(1, equalsAny),
    ne: comparison((a, b, context) => !isEqual(context, a, b)),
    lt: comparison(isLess),
    le: comparison((a, b) => isLess(a, b) || !isLess(b, a)),
    gt: comparison((a, b) => !isLess(a, b) && isLess(b, a)),
    ge: comparison((a, b) => !isLess(a, b)),
    len: fixed(1, (_, [item]) => ({ type: 'int', value: BigInt(lengthOf(item!)) })),
    index: variadic(1, (_, [item, ...keys]) => index(item!, keys)),
    slice: variadic(1, (_, [item, ...bounds]) => slice(item!, bounds)),
    call: variadic(1, refuseCall),
    print: variadic(0, (context, values) => text(print(context, values))),
    println: variadic(0, (context, values) => text(`${print(context, values, true)}\n`)),
    printf: variadic(1, (context, [format, ...values]) =>
      text(goFormat(context, format!.value as string, values)),
    ),
    html: escaper((plain) => replaceCharacters(plain, /["'&<>\0]/g, (character) => HTML_ESCAPES[character]!)),
    js: escaper(escapeScript),
    urlquery: escaper(queryEscape),
  }),
);
