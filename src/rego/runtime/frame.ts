import type { Value } from '../../value/value.js';
import type { RuleNode } from '../check/rule-tree.js';
import type { CallMemo } from './call-memo.js';
import type { Evaluation } from './evaluation.js';
import type { PrefixTable } from './prefix-table.js';

/**
 * Which variant of the generated code runs. `Direct` code is bound to the rules and built-ins it names.
 * `General` code asks the frame for them, and takes no short cuts. `Observed` code also reports each step.
 */
export const Mode = { Direct: 0, General: 1, Observed: 2 } as const;
export type Mode = (typeof Mode)[keyof typeof Mode];

export type Callable = (frame: Frame, args: Value[]) => Value | undefined;

/** What `with` can change. */
export interface Surroundings {
  readonly input: Value | undefined;
  readonly data: Value;
  /** Rules and packages whose place in `data` has been given a value. */
  readonly replaced?: ReadonlySet<RuleNode>;
  /** By the name of the function that each stands in for. */
  readonly mocks?: ReadonlyMap<string, Callable>;
}

/** The surroundings that rules are evaluated in, and the answers that hold in them. */
export class Frame implements Surroundings {
  readonly evaluation: Evaluation;
  readonly input: Value | undefined;
  readonly data: Value;
  readonly replaced: ReadonlySet<RuleNode> | undefined;
  readonly mocks: ReadonlyMap<string, Callable> | undefined;
  readonly mode: Mode;
  /** The values of rules, with `undefined` for one that is known to have none. */
  documents: Map<object, Value | undefined> | undefined = undefined;
  calls: CallMemo | undefined = undefined;
  /** With `undefined` for a collection that has been seen and has no table. */
  prefixTables: Map<Value, PrefixTable<string> | undefined> | undefined = undefined;
  #unmocked: Frame | undefined;

  constructor(evaluation: Evaluation, { input, data, replaced, mocks }: Surroundings) {
    this.evaluation = evaluation;
    this.input = input;
    this.data = data;
    this.replaced = replaced;
    this.mocks = mocks;
    const isGeneral = replaced !== undefined || mocks !== undefined || evaluation.strictBuiltinErrors;
    this.mode = evaluation.observer ? Mode.Observed : isGeneral ? Mode.General : Mode.Direct;
  }

  /** Calls a function or its mock. No mock applies inside a mock, so one may call what it replaces. */
  call(name: string, original: Callable, args: Value[]): Value | undefined {
    const mock = this.mocks?.get(name);
    if (!mock) return original(this, args);
    this.#unmocked ??= new Frame(this.evaluation, {
      input: this.input,
      data: this.data,
      replaced: this.replaced,
    });
    return mock(this.#unmocked, args);
  }
}
