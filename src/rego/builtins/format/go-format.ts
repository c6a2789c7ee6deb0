import type { BuiltinContext } from '../../runtime/context.js';
import { widthAt } from '../strings/code-points.js';
import { fuseRawBytes } from '../strings/raw-bytes.js';
import { TextBuilder } from '../strings/text-builder.js';
import { formatValue } from './format-value.js';
import { type Directive, type GoValue, PLAIN_DIRECTIVE } from './go-value.js';

const FLAGS = new Map<string | undefined, 'plus' | 'minus' | 'sharp' | 'space' | 'zero'>([
  ['+', 'plus'],
  ['-', 'minus'],
  ['#', 'sharp'],
  [' ', 'space'],
  ['0', 'zero'],
]);
const DIGITS = /\d+/y;
const MAX_SIZE = 1_000_000;

/** Go's `fmt.Sprintf`. It never fails: faults are written into the text. */
export function goFormat(context: BuiltinContext, format: string, operands: readonly GoValue[]): string {
  return fuseRawBytes(new Formatter(context, format, operands).run());
}

/** Go stops reading a number once it has passed a million. */
function readSize(digits: string): number | undefined {
  return Number(digits.slice(0, -1)) > MAX_SIZE ? undefined : Number(digits);
}

class Formatter {
  readonly #context: BuiltinContext;
  readonly #format: string;
  readonly #operands: readonly GoValue[];
  readonly #output: TextBuilder;
  readonly #lastBracket: number;
  #at = 0;
  #nextOperand = 0;
  #usesIndexes = false;
  #hasBadIndex = false;

  constructor(context: BuiltinContext, format: string, operands: readonly GoValue[]) {
    this.#context = context;
    this.#format = format;
    this.#operands = operands;
    this.#output = new TextBuilder(context);
    this.#lastBracket = format.lastIndexOf(']');
  }

  run(): string {
    for (let percent; (percent = this.#format.indexOf('%', this.#at)) >= 0;) {
      this.#output.add(this.#format.slice(this.#at, percent));
      this.#at = percent + 1;
      this.#output.add(this.#apply(this.#readDirective()));
    }
    this.#output.add(this.#format.slice(this.#at));
    if (!this.#usesIndexes) this.#listUnusedOperands();
    return this.#output.text();
  }

  #listUnusedOperands(): void {
    const unused = this.#operands.slice(this.#nextOperand);
    unused.forEach((operand, at) => {
      const label = operand.type === '<nil>' ? '' : `${operand.type}=`;
      this.#output.add((at === 0 ? '%!(EXTRA ' : ', ') + label + formatValue(this.#context, operand));
    });
    if (unused.length > 0) this.#output.add(')');
  }

  #apply(directive: Directive): string {
    const { verb } = directive;
    if (verb === '') return '%!(NOVERB)';
    if (verb === '%') return '%';
    if (this.#hasBadIndex) return `%!${verb}(BADINDEX)`;
    const operand = this.#takeOperand();
    return operand === undefined ? `%!${verb}(MISSING)` : formatValue(this.#context, operand, directive);
  }

  #takeOperand(): GoValue | undefined {
    return this.#nextOperand < this.#operands.length ? this.#operands[this.#nextOperand++] : undefined;
  }

  #readDirective(): Directive {
    const directive = { ...PLAIN_DIRECTIVE };
    this.#hasBadIndex = false;
    for (let flag; (flag = FLAGS.get(this.#format[this.#at])); this.#at++) directive[flag] = true;

    let isAfterIndex = this.#readIndex();
    if (this.#skip('*')) {
      const width = this.#takeSize();
      if (width === undefined) this.#output.add('%!(BADWIDTH)');
      else Object.assign(directive, { width: Math.abs(width), minus: directive.minus || width < 0 });
      isAfterIndex = false;
    } else {
      const width = this.#readNumber();
      directive.width = width ?? 0;
      this.#hasBadIndex ||= isAfterIndex && width !== undefined;
    }

    if (this.#at + 1 < this.#format.length && this.#skip('.')) {
      this.#hasBadIndex ||= isAfterIndex;
      isAfterIndex = this.#readIndex();
      if (this.#skip('*')) {
        const precision = this.#takeSize() ?? -1;
        if (precision < 0) this.#output.add('%!(BADPREC)');
        else directive.precision = precision;
        isAfterIndex = false;
      } else directive.precision = this.#readNumber() ?? 0;
    }

    if (!isAfterIndex) this.#readIndex();
    const verbStart = this.#at;
    this.#at += widthAt(this.#format, verbStart);
    directive.verb = this.#format.slice(verbStart, this.#at).toWellFormed();
    return directive;
  }

  /** Reads `[n]`, and says whether there was one with a number in it. */
  #readIndex(): boolean {
    if (!this.#skip('[')) return false;
    this.#usesIndexes = true;
    const isClosed = this.#at <= this.#lastBracket && this.#at + 1 < this.#format.length;
    const end = isClosed ? this.#format.indexOf(']', this.#at) : this.#at - 1;
    const digits = this.#format.slice(this.#at, end);
    const index = /^\d+$/.test(digits) ? readSize(digits) : undefined;
    this.#at = end + 1;
    if (index !== undefined && index >= 1 && index <= this.#operands.length) this.#nextOperand = index - 1;
    else this.#hasBadIndex = true;
    return index !== undefined;
  }

  #readNumber(): number | undefined {
    DIGITS.lastIndex = this.#at;
    const digits = DIGITS.exec(this.#format)?.[0];
    if (digits === undefined) return undefined;
    const size = readSize(digits);
    this.#at = size === undefined ? this.#format.length : this.#at + digits.length;
    return size;
  }

  /** The operand of a `*`. */
  #takeSize(): number | undefined {
    const operand = this.#takeOperand();
    const size = typeof operand?.value === 'bigint' ? Number(operand.value) : Infinity;
    return Math.abs(size) <= MAX_SIZE ? size : undefined;
  }

  #skip(character: string): boolean {
    if (this.#format[this.#at] !== character) return false;
    this.#at++;
    return true;
  }
}
