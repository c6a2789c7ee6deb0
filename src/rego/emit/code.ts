/**
 * A piece of JavaScript. One can be made only from the compiler's own template strings, whole numbers and
 * quoted text, so a policy's text never becomes code.
 */
class Code {
  readonly #text: string;

  constructor(text: string) {
    this.#text = text;
  }

  toString(): string {
    return this.#text;
  }
}

export type { Code };

type Piece = Code | number | boolean;

function textOf(piece: Piece): string {
  if (piece instanceof Code || typeof piece === 'boolean' || Number.isSafeInteger(piece))
    return piece.toString();
  throw new TypeError('only code, booleans and whole numbers can be put into code');
}

export function js(strings: TemplateStringsArray, ...pieces: Piece[]): Code {
  let text = strings[0]!;
  for (let at = 0; at < pieces.length; at++) text += textOf(pieces[at]!) + strings[at + 1]!;
  return new Code(text);
}

export function quoted(text: string): Code {
  return new Code(JSON.stringify(text));
}

export function joined(pieces: readonly Code[], separator: Code = js`, `): Code {
  return new Code(pieces.map(textOf).join(textOf(separator)));
}

export type Factory = (constants: readonly unknown[]) => unknown;

/** The one place where code is compiled. In it, `constants` is the factory's parameter. */
export function compileFactory(body: Code): Factory {
  // oxlint-disable-next-line no-new-func
  return new Function('constants', `'use strict';\n${textOf(body)}`) as Factory;
}
