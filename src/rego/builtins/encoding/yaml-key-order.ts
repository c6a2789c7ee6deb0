import { compareStrings } from '../../../value/compare.js';

const LETTER = /^\p{L}/u;

function isDigit(character: string | undefined): boolean {
  return character !== undefined && character >= '0' && character <= '9';
}

function digitsFrom(text: string, start: number): string {
  return /^\d*/.exec(text.slice(start))![0];
}

/** The order of keys in `yaml.marshal`: `a2` before `a10`, and punctuation before letters. */
export function compareYamlKeys(a: string, b: string): number {
  let at = 0;
  while (at < a.length && a.codePointAt(at) === b.codePointAt(at)) at++;
  if (at === a.length || at === b.length) return a.length - b.length;
  const [restA, restB] = [a.slice(at), b.slice(at)];
  const [isLetterA, isLetterB] = [LETTER.test(restA), LETTER.test(restB)];
  if (isLetterA !== isLetterB) return isLetterA === isDigit(a[at - 1]) ? -1 : 1;

  let start = at;
  while (isDigit(a[start - 1])) start--;
  const [digitsA, digitsB] = [digitsFrom(a, start), digitsFrom(b, start)];
  return Number(digitsA) - Number(digitsB) || digitsA.length - digitsB.length || compareStrings(restA, restB);
}
