import type { Problem } from '../../errors.js';
import type { Location } from '../../syntax/ast.js';
import { bounded } from '../../types/measure.js';
import { type Type, UNKNOWN } from '../../types/type.js';
import type { CallStep, Term, Variable } from '../lowered.js';
import type { RuleNode } from '../rule-tree.js';
import type { RuleTypes } from './rule-types.js';

/** What a `with` puts in place of rules or of a function. */
export interface Replacement {
  readonly node: RuleNode;
  readonly type: Type;
}

/** The types of one body's variables. */
export class Variables {
  readonly #types = new Map<string, Type>();
  readonly #outer: Variables | undefined;

  constructor(outer?: Variables) {
    this.#outer = outer;
  }

  typeOf(variable: Variable): Type {
    return this.#types.get(variable.name) ?? this.#outer?.typeOf(variable) ?? UNKNOWN;
  }

  bind(variable: Variable, type: Type): void {
    this.#types.set(variable.name, bounded(type));
  }
}

/** What is known at one step of a body. */
export interface Environment {
  readonly rules: RuleTypes;
  readonly variables: Variables;
  readonly replacements: readonly Replacement[];
  /** The type of each reference and comprehension that has been checked. */
  readonly checked: Map<Term, Type>;
  /** What each variable that the compiler made stands for, by name. */
  readonly origins: Map<string, Term | CallStep>;
  readonly problems: Problem[];
}

export function newEnvironment(rules: RuleTypes, problems: Problem[]): Environment {
  return {
    rules,
    problems,
    variables: new Variables(),
    replacements: [],
    checked: new Map(),
    origins: new Map(),
  };
}

export function nestedEnvironment(outer: Environment): Environment {
  return { ...outer, variables: new Variables(outer.variables) };
}

/** Under `with`, a rule that uses a replaced one may give anything. */
export function usesReplaced({ rules, replacements }: Environment, node: RuleNode): boolean {
  return replacements.some(
    (replacement) =>
      replacement.node !== node && (node.children().length > 0 || rules.uses(node, replacement.node)),
  );
}

export function reportTypeError(
  { problems }: Environment,
  message: string,
  location: Location,
  details: readonly string[],
): void {
  problems.push({ code: 'rego_type_error', message, location, details });
}
