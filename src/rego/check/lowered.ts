import type { Scalar, Value } from '../../value/value.js';
import type { Location, Module, Rule } from '../syntax/ast.js';
import type { RuleNode } from './rule-tree.js';

// The form that the later passes work on: names are resolved, and every call is a step of its own.

interface Node<Kind extends string> {
  readonly kind: Kind;
  readonly location: Location;
}

export interface Constant extends Node<'constant'> {
  readonly value: Scalar;
}

export interface Variable extends Node<'variable'> {
  /** Tells apart variables that share a label. */
  readonly name: string;
  /** As written, and `_` for a wildcard. Absent for a variable that the compiler made. */
  readonly label?: string;
}

/** The path is empty for bare `input` and `data`. */
export interface Ref extends Node<'ref'> {
  readonly head: Variable | 'input' | 'data';
  readonly path: readonly Term[];
}

export interface Collection extends Node<'array' | 'set'> {
  readonly items: readonly Term[];
}

export interface ObjectLiteral extends Node<'object'> {
  readonly entries: ReadonlyArray<readonly [key: Term, value: Term]>;
}

/** A nested body. It sees the variables around it, and its own stay inside. */
export interface Closure {
  steps: readonly Step[];
  /** Set where the source has one bare expression, which may bind no variable that the source names. */
  readonly sealed: boolean;
}

/** A closure that yields `value`, which holds no reference or comprehension, for each solution. */
export interface Yielding extends Closure {
  readonly value: Term;
}

export interface Comprehension extends Node<'comprehension'>, Yielding {
  readonly yields: 'array' | 'set' | 'object';
  readonly key?: Term;
}

export interface Template extends Node<'template'> {
  readonly parts: ReadonlyArray<string | Yielding>;
}

export type Term = Constant | Variable | Ref | Collection | ObjectLiteral | Comprehension | Template;

/** `name` is `count`, or `data.lib.f`. Only a function that a policy defines has a `node`. */
export interface Callee {
  readonly name: string;
  readonly arity: number;
  readonly node?: RuleNode;
}

/** Its terms are constants and variables, or collections of those. */
export type Modifier = { readonly location: Location } & (
  | { readonly target: 'input' | 'data'; readonly path: readonly Term[]; readonly value: Term }
  | { readonly target: 'function'; readonly callee: Callee; readonly value: Term }
  | { readonly target: 'function'; readonly callee: Callee; readonly replacement: Callee }
);

interface StepNode<Kind extends string> extends Node<Kind> {
  /** The source expression that this step is part of. */
  readonly expression: Location;
  /** The steps of one expression share one list. */
  readonly modifiers: readonly Modifier[];
}

/** Holds when the term is defined and not `false`. */
export interface TestStep extends StepNode<'test'> {
  readonly term: Term;
}

export interface UnifyStep extends StepNode<'unify'> {
  readonly left: Term;
  readonly right: Term;
  /** For `:=`, where values flow only from right to left. */
  readonly assigned: boolean;
}

/** Unifies the result with `output`. With none, holds when the result is defined and not `false`. */
export interface CallStep extends StepNode<'call'> {
  readonly callee: Callee;
  readonly args: readonly Term[];
  readonly output?: Term;
}

export interface PrintStep extends StepNode<'print'> {
  readonly operands: readonly Yielding[];
}

export type SimpleStep = TestStep | UnifyStep | CallStep;

/** Plain `not`. References nested in the step's terms are evaluated first, and must be defined. */
export interface NegatedStep extends StepNode<'negated'> {
  readonly step: SimpleStep;
}

/** `not` over a whole closure. */
export interface NotStep extends StepNode<'not'> {
  readonly operand: Closure;
}

export interface LogicStep extends StepNode<'and' | 'or'> {
  readonly left: Closure;
  readonly right: Closure;
}

export interface EveryStep extends StepNode<'every'> {
  readonly key: Variable;
  readonly value: Variable;
  readonly domain: Variable;
  readonly body: Closure;
}

export type Step = SimpleStep | PrintStep | NegatedStep | NotStep | LogicStep | EveryStep;

export interface LoweredBranch {
  /** Patterns. Every variable in them is bound by the call. */
  readonly args: readonly Term[];
  /** In an order that binds each variable before it is needed. */
  readonly steps: readonly Step[];
  /** The head's path beneath the rule's node. Like `value`, it holds no reference or comprehension. */
  readonly keys: readonly Term[];
  readonly value: Term;
  readonly location: Location;
}

export interface LoweredRule {
  readonly source: Rule;
  readonly module: Module;
  /** Under `data`: the package, then the head as far as it is constant. */
  readonly path: readonly Value[];
  /** Empty until the rule is lowered. */
  branches: readonly LoweredBranch[];
}
