import type { Value } from '../../value/value.js';
import { constantOf } from '../check/constants.js';
import type { Step, Term, Variable } from '../check/lowered.js';
import { closureVariables } from '../check/walk.js';
import type { Linker } from '../emit/linker.js';
import { emitProbe, type Probe } from '../emit/probe.js';
import type { Frame } from '../runtime/frame.js';
import { describeObstacle } from './obstacle.js';

/** What a term means at one moment of an evaluation. */
export interface Scope {
  readonly frame: Frame;
  readonly bindings: ReadonlyMap<string, Value>;
}

/** One way through a body, as far as it went. */
export interface Attempt {
  /** How many steps held. */
  readonly passed: number;
  readonly bindings: ReadonlyMap<string, Value>;
  /** The frame of each step that it came to. */
  readonly frames: readonly Frame[];
}

export interface Trail {
  readonly solutions: Attempt[];
  /** Of the attempts that failed, the first to get furthest. */
  furthest?: Attempt;
  failures: number;
  /** How many failed where `furthest` did. */
  failuresThere: number;
  /** An attempt that could not go on, which ended the search. */
  blocked?: { readonly attempt: Attempt; readonly obstacle: string };
}

export interface SearchOptions {
  /** Patterns, each with the value that it must match before the first step. */
  readonly given?: ReadonlyArray<readonly [Term, Value]>;
  /** The search ends at this many solutions. */
  readonly most?: number;
}

/** What generating the code of one step counts for, so that a long explanation leaves the main thread. */
const STEPS_PER_EMITTED_STEP = 500;
const WANTED = 'wanted value';

/** A body, ready to be tried in any scope that binds the same variables. */
export class Search {
  readonly #probe: Probe;
  readonly #length: number;
  readonly #outer: readonly Variable[];
  readonly #options: SearchOptions;

  constructor(
    linker: Linker,
    steps: readonly Step[],
    { frame, bindings }: Scope,
    options: SearchOptions = {},
  ) {
    const bound = closureVariables({ steps, sealed: false }).filter(({ name }) => bindings.has(name));
    this.#outer = [...new Map(bound.map((variable) => [variable.name, variable])).values()];
    this.#length = steps.length;
    this.#options = options;
    frame.evaluation.spend((1 + steps.length) * STEPS_PER_EMITTED_STEP);
    const patterns = [...this.#outer, ...(options.given ?? []).map(([pattern]) => pattern)];
    this.#probe = emitProbe(linker, frame.mode, patterns, steps);
  }

  run({ frame, bindings }: Scope): Trail {
    const { given = [], most = 1 } = this.#options;
    const trail: Trail = { solutions: [], failures: 0, failuresThere: 0 };
    const values: Value[] = [];
    const frames: Frame[] = [];
    /** The step that was begun last, unless a solution came after it. */
    let open = -1;

    const attemptAt = (passed: number): Attempt => ({
      passed,
      bindings: new Map([
        ...bindings,
        ...values.map((value, at) => [this.#probe.names[at]!, value] as const),
      ]),
      frames: frames.slice(0, passed + 1),
    });
    const noteFailure = (): void => {
      trail.failures++;
      if (open > (trail.furthest?.passed ?? -1)) [trail.furthest, trail.failuresThere] = [attemptAt(open), 0];
      if (open === trail.furthest!.passed) trail.failuresThere++;
    };

    try {
      const args = [
        ...this.#outer.map(({ name }) => bindings.get(name)!),
        ...given.map(([, value]) => value),
      ];
      this.#probe.run(frame, args, (at, stepFrame, first, gained) => {
        if (at <= open) noteFailure();
        values.length = first;
        values.push(...gained);
        frames[at] = stepFrame;
        open = at < this.#length ? at : -1;
        return at === this.#length && trail.solutions.push(attemptAt(at)) >= most;
      });
      if (open >= 0) noteFailure();
    } catch (thrown) {
      const obstacle = describeObstacle(thrown);
      frames[0] ??= frame;
      trail.blocked = { attempt: attemptAt(Math.max(open, 0)), obstacle };
    }
    return trail;
  }
}

/** The first values of a term, of which it has several if it iterates. Nothing if they cannot be worked out. */
export function valuesOfTerm(
  linker: Linker,
  term: Term,
  scope: Scope,
  most: number = 1,
): Value[] | undefined {
  const known = term.kind === 'variable' ? scope.bindings.get(term.name) : constantOf(term);
  if (known !== undefined) return [known];
  if (term.kind === 'variable') return undefined;
  const { location } = term;
  const left: Variable = { kind: 'variable', name: WANTED, location };
  const step: Step = {
    kind: 'unify',
    left,
    right: term,
    assigned: true,
    location,
    expression: location,
    modifiers: [],
  };
  const { solutions, blocked } = new Search(linker, [step], scope, { most }).run(scope);
  return blocked ? undefined : solutions.map(({ bindings }) => bindings.get(WANTED)!);
}
