import { replaceCharacters } from '../../../value/replace-characters.js';
import type { Value } from '../../../value/value.js';
import type { BuiltinContext } from '../../runtime/context.js';
import type { BuiltinFamily, Specializer } from '../builtin.js';
import { CompileCache } from '../compile-cache.js';
import { elementTypeError, operandTypeError, stringOperand } from '../operands.js';
import { widthAt } from '../strings/code-points.js';
import { succeeds } from '../succeeds.js';
import { type GlobMatcher, globMatcher } from './match-glob.js';
import { parseGlob } from './parse-glob.js';

const DEFAULT_DELIMITERS = ['.'];
const STEPS_TO_COMPILE_A_CHARACTER = 4;
const matchers = new CompileCache<GlobMatcher>(5000);

function compileGlob(context: BuiltinContext, pattern: string): GlobMatcher {
  const known = matchers.get(pattern);
  if (known !== undefined) return known;
  context.spend(pattern.length * STEPS_TO_COMPILE_A_CHARACTER);
  return matchers.add(pattern, globMatcher(parseGlob(pattern)));
}

function delimitersOperand(value: Value): readonly string[] {
  if (value === null) return [];
  if (!Array.isArray(value)) throw operandTypeError(2, value, 'array', 'null');
  for (const item of value) {
    if (typeof item !== 'string') throw elementTypeError(2, value, item, 'string');
    if (item.length !== widthAt(item, 0)) throw elementTypeError(2, value, item, 'rune');
  }
  return value.length === 0 ? DEFAULT_DELIMITERS : (value as string[]).map((item) => item.toWellFormed());
}

export const globs: BuiltinFamily = {
  'glob.match': (context, patternOperand, delimiterList, textOperand) => {
    const pattern = stringOperand(patternOperand, 1);
    const delimiters = delimitersOperand(delimiterList);
    const text = stringOperand(textOperand, 3);
    return compileGlob(context, pattern)(context, text.toWellFormed(), delimiters);
  },
  'glob.quote_meta': (_, text) =>
    replaceCharacters(stringOperand(text, 1), /[*?\\[\]{}]/g, (special) => `\\${special}`),
};

export const globSpecializers: Record<string, Specializer> = {
  'glob.match': ([constantPattern, delimiterList]) => {
    if (delimiterList === undefined || !succeeds(() => delimitersOperand(delimiterList))) return undefined;
    const delimiters = delimitersOperand(delimiterList);
    let constantMatcher: GlobMatcher | undefined;
    return (context, patternOperand, _, textOperand) => {
      const pattern = stringOperand(patternOperand, 1);
      const text = stringOperand(textOperand, 3);
      const matcher = constantMatcher ?? compileGlob(context, pattern);
      if (constantPattern !== undefined) constantMatcher = matcher;
      return matcher(context, text.toWellFormed(), delimiters);
    };
  },
};
