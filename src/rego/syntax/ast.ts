import type { PlainObject, Scalar } from '../../value/value.js';
import type { Position } from '../errors.js';

export type RegoVersion = 0 | 1;

export interface SourceFile {
  readonly name: string;
  readonly text: string;
  readonly version: RegoVersion;
}

/** `row` and `col` are where OPA reports the node; `start` and `end` span its text in UTF-16 units. */
export interface Location extends Position {
  readonly start: number;
  readonly end: number;
}

interface Node<Kind extends string> {
  readonly kind: Kind;
  readonly location: Location;
}

export interface ScalarTerm extends Node<'scalar'> {
  readonly value: Scalar;
}

/** Each `_` has a name of its own that starts with `$`. `input` and `data` are variables too. */
export interface VarTerm extends Node<'var'> {
  readonly name: string;
}

/** `head.a[b]`. The path is never empty, and the head is never a reference. */
export interface RefTerm extends Node<'ref'> {
  readonly head: Term;
  readonly path: readonly Term[];
}

export interface CollectionTerm extends Node<'array' | 'set'> {
  readonly items: readonly Term[];
}

export interface ObjectTerm extends Node<'object'> {
  readonly entries: ReadonlyArray<readonly [key: Term, value: Term]>;
}

export interface ComprehensionTerm extends Node<'comprehension'> {
  readonly yields: 'array' | 'set' | 'object';
  /** Only when it yields an object. */
  readonly key?: Term;
  readonly value: Term;
  readonly body: Body;
}

/** An infix operator is a call of its built-in: `a + b` of `plus`, `x in xs` of `internal.member_2`. */
export interface CallTerm extends Node<'call'> {
  readonly operator: VarTerm | RefTerm;
  readonly args: readonly Term[];
  readonly infix: boolean;
}

/** `$"a {b}"`: literal text, and expressions of kind `term`, which may have `with` modifiers. */
export interface TemplateTerm extends Node<'template'> {
  readonly parts: ReadonlyArray<string | TermExpr>;
}

export type Term =
  ScalarTerm | VarTerm | RefTerm | CollectionTerm | ObjectTerm | ComprehensionTerm | CallTerm | TemplateTerm;

export interface With {
  readonly target: Term;
  readonly value: Term;
  readonly location: Location;
}

interface ExprNode<Kind extends string> extends Node<Kind> {
  readonly withs: readonly With[];
}

export interface TermExpr extends ExprNode<'term'> {
  readonly term: Term;
}

/** `left = right` and `left := right`. */
export interface BindExpr extends ExprNode<'unify' | 'assign'> {
  readonly left: Term;
  readonly right: Term;
}

export interface SomeExpr extends ExprNode<'some'> {
  readonly vars: readonly VarTerm[];
}

export interface SomeInExpr extends ExprNode<'someIn'> {
  readonly key?: Term;
  readonly value: Term;
  readonly domain: Term;
}

export interface EveryExpr extends ExprNode<'every'> {
  readonly key?: VarTerm;
  readonly value: VarTerm;
  readonly domain: Term;
  readonly body: Body;
}

/** What `not`, `and` or `or` applies to: a body in braces, or else one expression. */
export interface Operand {
  readonly body: Body;
  readonly braced: boolean;
}

export interface NotExpr extends ExprNode<'not'> {
  readonly operand: Operand;
  /**
   * Set under `import future.keywords.not`, where all of the operand is evaluated inside the negation.
   * Without it, the operand's arguments are evaluated first, and an undefined one fails the body.
   */
  readonly enclosing: boolean;
}

export interface LogicExpr extends ExprNode<'and' | 'or'> {
  readonly left: Operand;
  readonly right: Operand;
}

export type Expr = TermExpr | BindExpr | SomeExpr | SomeInExpr | EveryExpr | NotExpr | LogicExpr;
export type Body = readonly Expr[];

/** A rule's own value and body, or those of one `else`. */
export interface Branch {
  /** The member for `contains`; otherwise the value, which is `true` where the source gives none. */
  readonly value: Term;
  /** Empty where the source gives none. */
  readonly body: Body;
  /** Whether the value follows `:=`. */
  readonly assigned: boolean;
  /** What is written before the body. For a later body of the same head, its opening brace. */
  readonly head: Location;
  readonly location: Location;
}

/** A head with several bodies (`p { a } { b }`) is one rule for each. */
export interface Rule {
  /** `a.b[k]` has the name `a` and the path `"b"`, `k`. */
  readonly name: VarTerm;
  readonly path: readonly Term[];
  /** `multi` is `contains`, or `p[x] { … }` in v0, where `x` is then the value and not part of the path. */
  readonly form: 'single' | 'multi' | 'function';
  readonly args: readonly Term[];
  readonly isDefault: boolean;
  /** The rule's own branch, then each `else`. */
  readonly branches: readonly [Branch, ...Branch[]];
  readonly annotations: readonly Annotation[];
  readonly location: Location;
}

/** Imports of `future.*` and `rego.v1` are listed too. */
export interface Import {
  readonly path: readonly [string, ...string[]];
  readonly alias?: string;
  readonly location: Location;
}

/** A METADATA comment block. */
export interface Annotation {
  readonly scope: 'rule' | 'document' | 'package' | 'subpackages';
  /** As `rego.metadata.rule()` gives them, `scope` included. */
  readonly fields: PlainObject;
  readonly location: Location;
}

export interface Package {
  /** Without the leading `data`. */
  readonly path: readonly string[];
  readonly annotations: readonly Annotation[];
  readonly location: Location;
}

export interface Module {
  readonly source: SourceFile;
  /** Whether v1's checks apply: the source is v1, or it imports `rego.v1`. */
  readonly isV1: boolean;
  readonly package: Package;
  readonly imports: readonly Import[];
  readonly rules: readonly Rule[];
  /** Each from its `#` to the end of its line. */
  readonly comments?: readonly Location[];
}
