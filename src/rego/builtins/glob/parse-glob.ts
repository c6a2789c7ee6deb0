import { BuiltinError } from '../builtin.js';
import { byteLength } from '../strings/raw-bytes.js';

/** One state of a glob's automaton. Unless it says otherwise, the next state is the one after it. */
export type GlobStep =
  | { readonly kind: 'literal'; readonly character: string }
  | { readonly kind: 'class'; readonly has: (character: string) => boolean }
  | { readonly kind: '?' | '*' | '**' }
  | Branch;

/** Goes on at each of its targets without reading a character. */
interface Branch {
  readonly kind: 'branch';
  readonly targets: number[];
}

export function parseGlob(pattern: string): GlobStep[] {
  return new GlobParser(pattern).parse();
}

class GlobParser {
  readonly #characters: string[];
  readonly #steps: GlobStep[] = [];
  /** For each open `{`: the branch into its alternatives, and the one that each of them ends with. */
  readonly #groups: Array<{ entry: Branch; exit: Branch }> = [];
  #at = 0;

  constructor(pattern: string) {
    this.#characters = Array.from(pattern);
  }

  parse(): GlobStep[] {
    for (let character; (character = this.#next()) !== undefined;)
      this.#steps.push(this.#readStep(character));
    if (this.#groups.length > 0) this.#fail('unclosed `{`');
    return this.#steps;
  }

  #readStep(character: string): GlobStep {
    if (character === '*') return { kind: this.#skip('*') ? '**' : '*' };
    if (character === '?') return { kind: '?' };
    if (character === '[') return this.#readClass();
    if (character === '\\')
      return { kind: 'literal', character: this.#next() ?? this.#fail('trailing backslash') };
    const following = this.#steps.length + 1;
    if (character === '{') {
      const entry: Branch = { kind: 'branch', targets: [following] };
      this.#groups.push({ entry, exit: { kind: 'branch', targets: [] } });
      return entry;
    }
    const group = this.#groups.at(-1);
    if (group === undefined || (character !== ',' && character !== '}'))
      return { kind: 'literal', character };
    if (character === '}') this.#groups.pop();
    (character === ',' ? group.entry : group.exit).targets.push(following);
    return group.exit;
  }

  /** Either one range, `[a-z]`, or a list, `[abc]`. */
  #readClass(): GlobStep {
    const isNegated = this.#skip('!');
    const has = this.#characters[this.#at + 1] === '-' ? this.#readRange() : this.#readList();
    return { kind: 'class', has: (character) => has(character) !== isNegated };
  }

  #readRange(): (character: string) => boolean {
    const low = this.#expectMore().codePointAt(0)!;
    this.#at++;
    const high = this.#expectMore().codePointAt(0)!;
    if (this.#expectMore() !== ']') this.#fail('expected close range character');
    if (high < low) this.#fail('range hi character is less than lo');
    return (character) => character.codePointAt(0)! >= low && character.codePointAt(0)! <= high;
  }

  #readList(): (character: string) => boolean {
    const members = new Set<string>();
    for (let member; (member = this.#expectMore()) !== ']';)
      members.add(member === '\\' ? this.#expectMore() : member);
    if (members.size === 0) this.#fail('could not parse range');
    return (character) => members.has(character);
  }

  #next(): string | undefined {
    const character = this.#characters[this.#at];
    if (character?.isWellFormed() === false) this.#fail('invalid UTF-8 sequence');
    if (character !== undefined) this.#at++;
    return character;
  }

  #expectMore(): string {
    return this.#next() ?? this.#fail('unexpected end of input');
  }

  #skip(character: string): boolean {
    return this.#characters[this.#at] === character && this.#next() !== undefined;
  }

  #fail(problem: string): never {
    const offset = byteLength(this.#characters.slice(0, this.#at).join(''));
    throw new BuiltinError(`glob: syntax error at ${offset}: ${problem}`);
  }
}
