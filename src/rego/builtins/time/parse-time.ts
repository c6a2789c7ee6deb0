import { BuiltinError } from '../builtin.js';
import { toByteString } from '../strings/raw-bytes.js';
import {
  civilTime,
  daysInMonth,
  epochDay,
  epochSeconds,
  MONTHS,
  SECONDS_PER_DAY,
  WEEKDAYS,
} from './calendar.js';
import { isFraction, RFC3339, splitLayout } from './layout.js';
import { quoteBytes } from './quote.js';

type Field = 'year' | 'month' | 'day' | 'dayOfYear' | 'hour' | 'minute' | 'second';

interface NumericElement {
  readonly field: Field;
  readonly pattern: RegExp;
  readonly range?: readonly [min: number, max: number];
}

const ONE_OR_TWO = /^\d\d?/;
const TWO = /^\d\d/;
const NUMERIC_ELEMENTS = new Map<string, NumericElement>([
  ['2006', { field: 'year', pattern: /^\d{4}/ }],
  ['06', { field: 'year', pattern: /^[-+\d]\d/ }],
  ['1', { field: 'month', pattern: ONE_OR_TWO, range: [1, 12] }],
  ['01', { field: 'month', pattern: TWO, range: [1, 12] }],
  ['2', { field: 'day', pattern: ONE_OR_TWO }],
  ['_2', { field: 'day', pattern: /^ ?\d\d?/ }],
  ['02', { field: 'day', pattern: TWO }],
  ['__2', { field: 'dayOfYear', pattern: /^ {0,2}\d{1,3}/ }],
  ['002', { field: 'dayOfYear', pattern: /^\d{3}/ }],
  ['15', { field: 'hour', pattern: ONE_OR_TWO, range: [0, 23] }],
  ['3', { field: 'hour', pattern: ONE_OR_TWO, range: [0, 12] }],
  ['03', { field: 'hour', pattern: TWO, range: [0, 12] }],
  ['4', { field: 'minute', pattern: ONE_OR_TWO, range: [0, 59] }],
  ['04', { field: 'minute', pattern: TWO, range: [0, 59] }],
  ['5', { field: 'second', pattern: ONE_OR_TWO, range: [0, 59] }],
  ['05', { field: 'second', pattern: TWO, range: [0, 59] }],
]);
const SHORT_HOURS = '[-+]0*(?:1?\\d|2[0-3])(?!\\d)';
const ZONE_NAME = new RegExp(
  `^(?:UTC|ChST|MeST|GMT(?:${SHORT_HOURS})?|(?=...)${SHORT_HOURS}|(?:[A-Z]{3}|[A-Z]{3,4}T|WITA)(?![A-Z]))`,
  's',
);
/** Only times that are surely valid, which `Date.parse` reads as Go does. */
const USUAL_RFC3339 =
  /^([12]\d{3}-(?:0[1-9]|1[0-2])-(?:0[1-9]|1\d|2[0-8])T(?:[01]\d|2[0-3]):[0-5]\d:[0-5]\d)(?:\.(\d{1,9}))?(Z|[-+][01]\d:[0-5]\d)$/;
const FRACTION = /^[.,]\d+/;
const OFFSET_PARTS = [
  { name: 'hour', max: 24, seconds: 3600 },
  { name: 'minute', max: 60, seconds: 60 },
  { name: 'second', max: 60, seconds: 1 },
];

/** Go's `time.Parse`, giving the seconds since the Unix epoch and the nanoseconds after them. */
export function parseTime(layout: string, text: string): [seconds: number, nanoseconds: number] {
  const usual = layout === RFC3339 ? USUAL_RFC3339.exec(text) : null;
  if (usual === null) return new TimeParser(layout, text).parse();
  const [, moment, fraction = '', offset] = usual;
  return [Date.parse(moment! + offset) / 1000, Number(fraction.padEnd(9, '0'))];
}

class TimeParser {
  readonly #layout: string;
  readonly #text: string;
  readonly #fields: Partial<Record<Field, number>> = {};
  #rest: string;
  #nanoseconds = 0;
  #offset = 0;
  #isUtc = false;
  #halfOfDay: string | undefined;

  constructor(layout: string, text: string) {
    this.#layout = toByteString(layout);
    this.#text = this.#rest = toByteString(text);
  }

  parse(): [number, number] {
    const pieces = splitLayout(this.#layout);
    pieces.forEach((piece, at) => {
      const before = this.#rest;
      if (at % 2 === 0) this.#skipLiteral(piece);
      else if (!this.#readElement(piece, pieces[at + 2] ?? '')) this.#failToParse(before, piece);
    });
    if (this.#rest !== '') this.#fail(`extra text: ${quoteBytes(this.#rest)}`);
    const { year = 0, hour = 0, minute = 0, second = 0 } = this.#fields;
    const hourOfDay =
      this.#halfOfDay === 'pm' && hour < 12 ? hour + 12 : this.#halfOfDay === 'am' && hour === 12 ? 0 : hour;
    const [month, day] = this.#monthAndDay(year);
    const seconds = epochSeconds({ year, month, day, hour: hourOfDay, minute, second });
    return [this.#isUtc ? seconds : seconds - this.#offset, this.#nanoseconds];
  }

  #monthAndDay(year: number): [month: number, day: number] {
    const { month, day, dayOfYear } = this.#fields;
    if (dayOfYear === undefined) {
      if (day === 0 || (day ?? 1) > daysInMonth(year, month ?? 1)) this.#fail('day out of range');
      return [month ?? 1, day ?? 1];
    }
    const date = civilTime(epochDay(year, 1, dayOfYear) * SECONDS_PER_DAY);
    if (date.year !== year) this.#fail('day-of-year out of range');
    if ((month ?? date.month) !== date.month) this.#fail('day-of-year does not match month');
    if ((day ?? date.day) !== date.day) this.#fail('day-of-year does not match day');
    return [date.month, date.day];
  }

  /** Any run of spaces matches any other, and also the end of the text. */
  #skipLiteral(literal: string): void {
    for (const character of literal.length > 1 ? literal.replace(/ +/g, ' ') : literal) {
      if (character === ' ' && this.#take(/^(?: +|$)/) !== undefined) continue;
      if (this.#rest[0] !== character) this.#failToParse(this.#rest, literal);
      this.#rest = this.#rest.slice(1);
    }
  }

  #readElement(element: string, nextElement: string): boolean {
    const numeric = NUMERIC_ELEMENTS.get(element);
    if (numeric !== undefined) {
      if (!this.#readNumber(numeric, element === '06')) return false;
      // Seconds may have a fraction that the layout does not mention.
      return numeric.field !== 'second' || isFraction(nextElement) || this.#readFraction('.9');
    }
    if (isFraction(element)) return this.#readFraction(element);
    if (element.startsWith('Jan')) return (this.#fields.month = this.#readName(MONTHS, element) + 1) > 0;
    if (element.startsWith('Mon')) return this.#readName(WEEKDAYS, element) >= 0;
    if (element === 'MST') {
      // Other abbreviations are ambiguous, and count as an offset of zero.
      const name = this.#take(ZONE_NAME);
      this.#isUtc ||= name === 'UTC';
      return name !== undefined;
    }
    if (element !== 'PM' && element !== 'pm') return this.#readOffset(element);
    const half = this.#take(element === 'PM' ? /^[AP]M/ : /^[ap]m/);
    this.#halfOfDay = half?.toLowerCase();
    return half !== undefined;
  }

  #readNumber({ field, pattern, range }: NumericElement, isShortYear: boolean): boolean {
    const digits = this.#take(pattern);
    if (digits === undefined) return false;
    const number = Number(digits);
    if (range !== undefined && (number < range[0] || number > range[1])) this.#fail(`${field} out of range`);
    this.#fields[field] = isShortYear ? number + (number >= 69 ? 1900 : 2000) : number;
    return true;
  }

  #readName(names: readonly string[], element: string): number {
    return names.findIndex((name) => {
      const wanted = (element.length === 3 ? name.slice(0, 3) : name).toLowerCase();
      const isFound = this.#rest.slice(0, wanted.length).toLowerCase() === wanted;
      if (isFound) this.#rest = this.#rest.slice(wanted.length);
      return isFound;
    });
  }

  /** `.000` asks for exactly that many digits, and `.999` for any number or none. */
  #readFraction(element: string): boolean {
    const isOptional = element[1] === '9';
    const written = isOptional ? this.#take(FRACTION) : this.#takeExactly(element.length);
    if (written === undefined) return isOptional;
    const digits = /^[.,]([-+]?\d+)$/.exec(written.slice(0, 10))?.[1];
    if (digits === undefined) return false;
    if (Number(digits) < 0) this.#fail('fractional second out of range');
    this.#nanoseconds = Math.abs(Number(digits.padEnd(9, '0')));
    return true;
  }

  #readOffset(element: string): boolean {
    if (element[0] === 'Z' && this.#take(/^Z/) !== undefined) return (this.#isUtc = true);
    const written = this.#takeExactly(element.length);
    const step = element.includes(':') ? 3 : 2;
    if (written === undefined || [3, 6].some((at) => element[at] === ':' && written[at] !== ':'))
      return false;
    let size = 0;
    for (const [index, { name, max, seconds }] of OFFSET_PARTS.entries()) {
      const digits = written.slice(1 + index * step, 3 + index * step) || '00';
      if (!TWO.test(digits)) return false;
      if (Number(digits) > max) this.#fail(`time zone offset ${name} out of range`);
      size += Number(digits) * seconds;
    }
    this.#offset = written[0] === '-' ? -size : size;
    return written[0] === '-' || written[0] === '+';
  }

  #take(pattern: RegExp): string | undefined {
    const length = pattern.exec(this.#rest)?.[0].length;
    return length === undefined ? undefined : this.#takeExactly(length);
  }

  #takeExactly(length: number): string | undefined {
    if (this.#rest.length < length) return undefined;
    const taken = this.#rest.slice(0, length);
    this.#rest = this.#rest.slice(length);
    return taken;
  }

  #failToParse(found: string, wanted: string): never {
    const [text, layout] = [quoteBytes(this.#text), quoteBytes(this.#layout)];
    throw new BuiltinError(
      `parsing time ${text} as ${layout}: cannot parse ${quoteBytes(found)} as ${quoteBytes(wanted)}`,
    );
  }

  #fail(problem: string): never {
    throw new BuiltinError(`parsing time ${quoteBytes(this.#text)}: ${problem}`);
  }
}
