/** An outermost JSON object of a log. */
export interface Piece {
  /** Where it starts, from 1. */
  readonly line: number;
  /** Absent if it was cut off, or is too long to hold. */
  readonly text?: string;
}

const MAX_CHARACTERS = 64 * 2 ** 20;
const [NEWLINE, QUOTE, BACKSLASH, OPEN, CLOSE] = Buffer.from('\n"\\{}');
/** What a later line of an indented object can start with. */
const CONTINUATIONS = ' \t\r\n"}]';
/** Tells JSON from a brace in a line of prose. */
const STARTS_AS_OBJECT = /^\{\s*("|$)/;

/**
 * Finds the outermost objects in text that arrives in chunks. What lies between them is passed over, so they may
 * be lines, items of arrays, or follow a prefix. One that was cut off ends with its line, and spares the next.
 */
export class ObjectSplitter {
  #line = 1;
  #startLine = 1;
  #depth = 0;
  #isInString = false;
  #isEscaped = false;
  #isLineStart = false;
  /** The open object's text from earlier chunks. */
  #held = '';

  *split(chunk: string): Generator<Piece> {
    let start = 0;
    for (let at = 0; (at = this.#findBoundary(chunk, at)) < chunk.length;) {
      if (this.#depth === 0) {
        this.#depth = 1;
        this.#startLine = this.#line;
        start = at++;
        continue;
      }
      const isWhole = !this.#isInString && chunk.charCodeAt(at) === CLOSE;
      const piece = this.#finish(chunk.slice(start, isWhole ? ++at : at), isWhole);
      if (piece) yield piece;
    }
    if (this.#depth > 0 && this.#held.length <= MAX_CHARACTERS) this.#held += chunk.slice(start);
  }

  /** The object that the text ended in, if it did. */
  end(): Piece | undefined {
    return this.#depth > 0 ? this.#finish('', false) : undefined;
  }

  /** The next offset at which an outermost object starts, ends or breaks off; or else the chunk's length. */
  #findBoundary(chunk: string, from: number): number {
    for (let at = from; at < chunk.length; at++) {
      const code = chunk.charCodeAt(at);
      if (this.#isLineStart && this.#depth > 0 && !CONTINUATIONS.includes(chunk[at]!)) return at;
      this.#isLineStart = false;
      if (code === NEWLINE) {
        if (this.#isInString) return at;
        this.#line++;
        this.#isLineStart = true;
      } else if (this.#depth === 0) {
        if (code === OPEN) return at;
      } else if (this.#isInString) {
        if (this.#isEscaped) this.#isEscaped = false;
        else if (code === BACKSLASH) this.#isEscaped = true;
        else if (code === QUOTE) this.#isInString = false;
      } else if (code === QUOTE) this.#isInString = true;
      else if (code === OPEN) this.#depth++;
      else if (code === CLOSE) {
        if (this.#depth === 1) return at;
        this.#depth--;
      }
    }
    return chunk.length;
  }

  #finish(rest: string, isWhole: boolean): Piece | undefined {
    const text = this.#held + rest;
    this.#held = '';
    this.#depth = 0;
    this.#isInString = this.#isEscaped = false;
    if (!STARTS_AS_OBJECT.test(text)) return undefined;
    return { line: this.#startLine, text: isWhole && text.length <= MAX_CHARACTERS ? text : undefined };
  }
}
