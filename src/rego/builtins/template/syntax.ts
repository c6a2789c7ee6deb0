import type { GoValue } from '../format/go-value.js';

/** What an error message says about a node: where it starts, and how it is written. */
export interface Place {
  readonly offset: number;
  readonly text: string;
}

/** `.a.b`, `$x.a` and `(pipeline).a` are all a chain of fields. */
export type Operand = Place &
  (
    | { readonly kind: 'constant'; readonly value: GoValue }
    | { readonly kind: 'dot' | 'nil' | 'function' | 'variable' }
    | { readonly kind: 'group'; readonly pipeline: Pipeline }
    | { readonly kind: 'chain'; readonly base: Operand; readonly fields: readonly string[] }
  );

export interface Command extends Place {
  readonly operands: readonly [Operand, ...Operand[]];
}

export interface Pipeline extends Place {
  readonly variables: readonly string[];
  /** `=` and not `:=`. */
  readonly isAssignment: boolean;
  readonly commands: readonly Command[];
}

export interface Control {
  readonly kind: 'if' | 'with' | 'range';
  readonly pipeline: Pipeline;
  readonly body: readonly Statement[];
  readonly otherwise: readonly Statement[];
}

export interface Inclusion extends Place {
  readonly kind: 'template';
  readonly name: string;
  readonly pipeline: Pipeline | undefined;
}

export type Statement =
  | { readonly kind: 'text'; readonly text: string }
  | { readonly kind: 'action'; readonly pipeline: Pipeline }
  | { readonly kind: 'break' | 'continue' }
  | Control
  | Inclusion;

/** The name of the template that is rendered. */
export const MAIN_TEMPLATE = 'template';

/** How deep blocks, parentheses and included templates may nest, so that the stack never overflows. */
export const MAX_NESTING = 500;
