import { parseFunctionType } from './notation.js';
import { SIGNATURE_TABLE } from './signature-table.js';
import type { FunctionType, Type } from './type.js';

/** A built-in's declaration. Its notation is read when a policy first asks for a type. */
export class Signature implements FunctionType {
  readonly deprecated: boolean;
  readonly nondeterministic: boolean;
  readonly #notation: string;
  #parsed: FunctionType | undefined;

  constructor(notation: string) {
    this.deprecated = notation.includes('@deprecated');
    this.nondeterministic = notation.includes('@nondeterministic');
    this.#notation = notation;
  }

  get params(): readonly Type[] {
    return this.#type.params;
  }

  get variadic(): Type | undefined {
    return this.#type.variadic;
  }

  get result(): Type | undefined {
    return this.#type.result;
  }

  get #type(): FunctionType {
    return (this.#parsed ??= parseFunctionType(this.#notation));
  }
}

/** Every built-in's declaration, by name. */
export const signatures: ReadonlyMap<string, Signature> = new Map(
  SIGNATURE_TABLE.trim()
    .split('\n')
    .map((line) => {
      const open = line.indexOf('(');
      return [line.slice(0, open), new Signature(line.slice(open))];
    }),
);
