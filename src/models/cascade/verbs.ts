/** A set of verbs, one bit each. */
export type Verbs = number;

export const NONE = 0;
export const READ = 1;
export const WRITE = 2;
export const CREATE = 4;
export const DELETE = 8;
export const ADMIN = 16;
export const ALL = READ | WRITE | CREATE | DELETE | ADMIN;

const LETTERS = 'rwcda';
const BLANKS = ' \t\r\n';

const VERB_OF_CHARACTER = new Map<number, Verbs>([
  ...Array.from(LETTERS + LETTERS.toUpperCase(), (letter, at): [number, Verbs] => [
    letter.charCodeAt(0),
    1 << (at % LETTERS.length),
  ]),
  ...Array.from(BLANKS, (blank): [number, Verbs] => [blank.charCodeAt(0), NONE]),
]);

const TEXT_OF_VERBS = Array.from({ length: ALL + 1 }, (_, verbs) =>
  LETTERS.replace(/./g, (letter, at: number) => (verbs & (1 << at) ? letter : '')),
);

/** Undefined when the text has an unknown letter. */
export function parseVerbs(text: string): Verbs | undefined {
  let verbs = NONE;
  for (let at = 0; at < text.length; at++) {
    const verb = VERB_OF_CHARACTER.get(text.charCodeAt(at));
    if (verb === undefined) return undefined;
    verbs |= verb;
  }
  return verbs;
}

export function printVerbs(verbs: Verbs): string {
  return TEXT_OF_VERBS[verbs]!;
}
