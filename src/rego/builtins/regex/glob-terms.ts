import { BuiltinError } from '../builtin.js';

type Range = readonly [low: number, high: number];

/** A character, `.` or `[…]`, and the `*` or `+` after it. */
export interface Term {
  readonly ranges: readonly Range[];
  readonly isAny: boolean;
  /** The same for terms of one kind with the same characters. */
  readonly identity: string;
  repeat?: '*' | '+';
}

const ANY: Range = [0, 0x10ffff];

function rangeOf(low: string, high: string = low): Range {
  return [low.codePointAt(0)!, high.codePointAt(0)!];
}

/** Neighbours that repeat the same characters become one term, as they do in OPA. */
export function parseTerms(pattern: string): Term[] {
  const terms: Term[] = [];
  for (const term of new TermParser(pattern).parse()) {
    const last = terms.at(-1);
    if (!last?.repeat || !term.repeat || last.identity !== term.identity) terms.push(term);
    else if (term.repeat === '+') last.repeat = '+';
  }
  return terms;
}

class TermParser {
  readonly #characters: string[];
  #at = 0;

  constructor(pattern: string) {
    this.#characters = Array.from(pattern.toWellFormed());
  }

  parse(): Term[] {
    const terms: Term[] = [];
    for (let symbol; (symbol = this.#next()) !== undefined;) {
      if (symbol === ']') this.#fail("set-close ']' with no preceding '['");
      if (symbol !== '*' && symbol !== '+') {
        const ranges = symbol === '[' ? this.#readSet() : [symbol === '.' ? ANY : rangeOf(unescaped(symbol))];
        terms.push({
          ranges,
          isAny: symbol === '.',
          identity: `${symbol === '['} ${[...new Set(ranges.map(String))].sort().join(' ')}`,
        });
        continue;
      }
      const last = terms.at(-1);
      if (last === undefined || last.repeat !== undefined)
        this.#fail(`flag '${symbol}' must be preceded by a non-flag`);
      last.repeat = symbol;
    }
    return terms;
  }

  #readSet(): Range[] {
    const ranges: Range[] = [];
    let low: string | undefined;
    for (let symbol; (symbol = this.#next() ?? this.#fail('found [ without matching ]')) !== ']';) {
      if (symbol !== '-') ranges.push(rangeOf((low = unescaped(symbol))));
      else {
        ranges.push(this.#readRangeEnd(low));
        low = undefined;
      }
    }
    return ranges;
  }

  #readRangeEnd(low: string | undefined): Range {
    if (low === undefined) this.#fail("range character '-' must be preceded by a Unicode character");
    const symbol = this.#next();
    if (symbol === undefined || symbol === ']' || symbol === '-') {
      this.#fail("range character '-' must be followed by a Unicode character");
    }
    const range = rangeOf(low, unescaped(symbol));
    if (range[1] >= range[0]) return range;
    return this.#fail(`range is out of order: '${unescaped(symbol)}' comes before '${low}' in Unicode`);
  }

  /** A character, with its backslash if it is escaped. */
  #next(): string | undefined {
    if (this.#at === this.#characters.length) return undefined;
    if (this.#characters[this.#at] !== '\\') return this.#characters[this.#at++];
    const escaped = this.#characters[this.#at + 1] ?? this.#fail('input ends with a \\ (escape) character');
    this.#at += 2;
    return `\\${escaped}`;
  }

  #fail(problem: string): never {
    throw new BuiltinError(
      `input:${this.#characters.join('')}, pos:${this.#at}, ${problem}: the input provided is invalid`,
    );
  }
}

function unescaped(symbol: string): string {
  return symbol.startsWith('\\') ? symbol.slice(1) : symbol;
}
