import type { Value } from '../../value/value.js';
import { BuiltinError } from '../builtins/builtin.js';
import { builtins } from '../builtins/registry.js';
import { constantOf } from '../check/constants.js';
import type { CallStep, Ref, Step, Term } from '../check/lowered.js';
import { isGround } from '../check/unification.js';
import {
  closureVariables,
  innerTerms,
  operandsOf,
  stepVariables,
  termClosures,
  visitTerm,
} from '../check/walk.js';
import type { Linker } from '../emit/linker.js';
import type { SourceFile } from '../syntax/ast.js';
import { abbreviate, shorten } from './abbreviate.js';
import type { Site } from './inquiry.js';
import { describeObstacle } from './obstacle.js';
import { quote } from './quote.js';
import { type Scope, valuesOfTerm } from './search.js';

const MOST_VALUES_OF_A_TERM = 5;

/** The terms of one step, read with the variables that an attempt had bound. */
export class Operands {
  readonly #linker: Linker;
  readonly #longest: number;
  readonly #source: SourceFile;
  readonly #step: Step;
  readonly #scope: Scope;

  constructor({ inquiry, source }: Site, step: Step, scope: Scope) {
    this.#linker = inquiry.linker;
    this.#longest = inquiry.longestValue;
    this.#source = source;
    this.#step = step;
    this.#scope = scope;
  }

  /** Whether a term can be evaluated apart from the rest of the step, which may bind variables that it needs. */
  standsAlone(term: Term): boolean {
    const { bindings } = this.#scope;
    if (term.kind !== 'ref' && !isGround(term, bindings) && innerTerms(term).length > 0)
      return innerTerms(term).every((inner) => this.standsAlone(inner));
    const own = new Set(stepVariables(this.#step).map(({ name }) => name));
    const needs = term.kind === 'variable' ? [term] : [];
    visitTerm(term, (inner) => {
      if (inner.kind === 'ref' && typeof inner.head !== 'string') needs.push(inner.head);
      needs.push(
        ...termClosures(inner)
          .flatMap(closureVariables)
          .filter(({ name }) => own.has(name)),
      );
    });
    return needs.every(({ name }) => bindings.has(name));
  }

  valuesOf(term: Term, most: number = 1): Value[] | undefined {
    return this.standsAlone(term) ? valuesOfTerm(this.#linker, term, this.#scope, most) : undefined;
  }

  /** The first arguments that a call gets. */
  argumentsOf({ args, location }: CallStep): Value[] | undefined {
    return this.valuesOf({ kind: 'array', items: args, location })?.[0] as Value[] | undefined;
  }

  /** Each term that is not constant, as it is written, with its value. */
  describe(): Array<[name: string, value: string]> {
    return operandsOf(this.#step).flatMap((term) => this.#describeTerm(term));
  }

  /** The error that left a call of a built-in undefined. */
  builtinError(call: CallStep): string | undefined {
    const { name } = call.callee;
    const { evaluation, mocks } = this.#scope.frame;
    const args = builtins.has(name) && !mocks?.has(name) ? this.argumentsOf(call) : undefined;
    try {
      if (args) builtins.get(name)!(evaluation, ...args);
      return undefined;
    } catch (thrown) {
      return shorten(
        thrown instanceof BuiltinError ? `${name}: ${thrown.message}` : describeObstacle(thrown),
      );
    }
  }

  #describeTerm(written: Term): Array<[string, string]> {
    const term = written.kind === 'ref' ? asWritten(written) : written;
    if (constantOf(term) !== undefined || isHidden(term, this.#step)) return [];
    const parts = (written.kind === 'ref' ? written.path : innerTerms(term)).flatMap((part) =>
      this.#describeTerm(part),
    );
    if (term.kind === 'array' || term.kind === 'set' || term.kind === 'object') return parts;
    const values = this.valuesOf(term, MOST_VALUES_OF_A_TERM + 1);
    if (!values) return parts;
    const name = (term.kind === 'variable' && term.label) || quote(this.#source, term.location);
    const nearest = values.length === 0 && term.kind === 'ref' ? this.#describeDefinedPart(term) : [];
    return [[name, describeValues(values, this.#longest)], ...parts, ...nearest];
  }

  /** The longest start of an undefined reference that has a value, which shows what is there instead. */
  #describeDefinedPart(ref: Ref): Array<[string, string]> {
    const { start } = ref.location;
    for (let length = ref.path.length - 1; length >= 0; length--) {
      const end = ref.path[length]!.location.start;
      const part = { ...ref, path: ref.path.slice(0, length) };
      if (end <= start || this.#mayBePackage(part)) break;
      const values = this.valuesOf(part, MOST_VALUES_OF_A_TERM + 1) ?? [];
      const name = quote(this.#source, { start, end }).replace(/[.[] ?$/, '');
      if (values.length > 0) return [[name, describeValues(values, this.#longest)]];
    }
    return [];
  }

  /** To read a package is to evaluate every rule in it. */
  #mayBePackage({ head, path }: Ref): boolean {
    let node = head === 'data' ? this.#linker.root : undefined;
    for (const key of path.map((term) => constantOf(term))) {
      if (key === undefined || node?.rules.length !== 0) break;
      node = node.child(key);
    }
    return node?.rules.length === 0;
  }
}

/** `some x in xs` reads `xs[key]`, with a key that is not written there. */
function asWritten(ref: Ref): Ref {
  const isAdded = (ref.path.at(-1)?.location.start ?? Infinity) < ref.location.start;
  return isAdded ? { ...ref, path: ref.path.slice(0, -1) } : ref;
}

/** A wildcard, or a variable that the compiler made for no term in particular. */
function isHidden(term: Term, { expression }: Step): boolean {
  return term.kind === 'variable' && (term.label ? term.label === '_' : term.location === expression);
}

function describeValues(values: readonly Value[], longest: number): string {
  if (values.length <= 1) return abbreviate(values[0], longest);
  const shown = values.slice(0, MOST_VALUES_OF_A_TERM).map((value) => abbreviate(value));
  return shorten(`each of ${shown.join(', ')}${values.length > shown.length ? ' and more' : ''}`, longest);
}
