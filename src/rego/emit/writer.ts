import { type Code, compileFactory, type Factory, joined, js } from './code.js';

/** The parameters of every generated function, and the evaluation that it runs in. */
export const FRAME = js`frame`;
export const ARGS = js`args`;
export const TARGET = js`target`;
export const EVALUATION = js`evaluation`;

/** Compiled code by its text. Constants are not in the text, so rules of one shape share optimised code. */
export type Factories = Map<string, Factory>;

/**
 * Writes one function. A body is straight-line code: a step that fails leaves the enclosing attempt, or goes
 * on with the innermost loop, and a loop stays open to the end of its attempt.
 */
export class Writer {
  readonly #lines: Code[] = [];
  readonly #lasting: Code[] = [];
  readonly #constants = new Map<unknown, Code>();
  #names = 0;
  #onFailure: Code = js`return`;
  #loopDepth = 0;

  /** How many loops are open. */
  get loopDepth(): number {
    return this.#loopDepth;
  }

  /** A name for any value of the compiler's: a constant of the policy, a helper, a location. */
  constant(value: unknown): Code {
    let name = this.#constants.get(value);
    if (!name) {
      name = js`k${this.#constants.size}`;
      this.#constants.set(value, name);
    }
    return name;
  }

  call(helper: (...args: never[]) => unknown, ...args: Code[]): Code {
    return js`${this.constant(helper)}(${joined(args)})`;
  }

  line(code: Code): void {
    this.#lines.push(code);
  }

  /** A variable that holds the value of an expression, in the current block. */
  local(value: Code = js`undefined`): Code {
    const name = js`v${this.#names++}`;
    this.line(js`let ${name} = ${value};`);
    return name;
  }

  /** A variable that keeps its value from one turn of any loop to the next. */
  lasting(): Code {
    const name = js`v${this.#names++}`;
    this.#lasting.push(js`let ${name};`);
    return name;
  }

  failIf(condition: Code): void {
    this.line(js`if (${condition}) ${this.#onFailure};`);
  }

  /** Like `local`, but fails when the value is undefined. */
  defined(value: Code): Code {
    const name = this.local(value);
    this.failIf(js`${name} === undefined`);
    return name;
  }

  spend(steps: Code): void {
    this.line(js`if ((${EVALUATION}.fuel -= ${steps}) < 0) ${EVALUATION}.refuel();`);
  }

  /** Runs the rest of the attempt `count` times. Gives the index. */
  loop(count: Code): Code {
    const id = this.#names++;
    this.line(js`b${id}: for (let v${id} = 0; v${id} < ${count}; v${id}++) {`);
    this.spend(js`1`);
    this.#onFailure = js`continue b${id}`;
    this.#loopDepth++;
    return js`v${id}`;
  }

  /** A block that ends when its code has no more solutions. `write` is given the statement that leaves it. */
  attempt(write: (leave: Code) => void): void {
    const [onFailure, loopDepth] = [this.#onFailure, this.#loopDepth];
    const id = this.#names++;
    this.line(js`b${id}: {`);
    this.#onFailure = js`break b${id}`;
    write(js`break b${id};`);
    for (; this.#loopDepth > loopDepth; this.#loopDepth--) this.line(js`}`);
    this.line(js`}`);
    this.#onFailure = onFailure;
  }

  finish<Generated>(factories: Factories): Generated {
    const names = [...this.#constants.values()];
    const body = joined(
      [
        ...names.map((name, at) => js`const ${name} = constants[${at}];`),
        js`return (function rule(${FRAME}, ${ARGS}, ${TARGET}) {`,
        js`const ${EVALUATION} = ${FRAME}.evaluation;`,
        ...this.#lasting,
        ...this.#lines,
        js`});`,
      ],
      js`\n`,
    );
    const factory = factories.get(body.toString()) ?? compileFactory(body);
    factories.set(body.toString(), factory);
    return factory([...this.#constants.keys()]) as Generated;
  }
}
