import type { Problem } from '../errors.js';
import type { Body, Location, Term, VarTerm } from '../syntax/ast.js';
import type { Variable } from './lowered.js';

export type Declarer = 'assigned' | 'declared' | 'arg';

interface Declaration {
  readonly name: string;
  readonly by: Declarer;
  readonly location: Location;
  used: boolean;
}

export const isWildcard = (name: string): boolean => name.startsWith('$');

/** The variables that a pattern binds: not those in references, set members or object keys. */
export function patternVariables(term: Term): VarTerm[] {
  if (term.kind === 'var') return [term];
  if (term.kind === 'array') return term.items.flatMap(patternVariables);
  return term.kind === 'object' ? term.entries.flatMap(([, value]) => patternVariables(value)) : [];
}

function declaredIn(body: Body): VarTerm[] {
  return body.flatMap((expr) => {
    if (expr.kind === 'assign') return patternVariables(expr.left);
    if (expr.kind === 'someIn')
      return [...(expr.key ? patternVariables(expr.key) : []), ...patternVariables(expr.value)];
    return expr.kind === 'some' ? expr.vars : [];
  });
}

/** The variables of one body. A declared one gets a name of its own; any other keeps its label. */
export class Scope {
  readonly #parent: Scope | undefined;
  readonly #counter: { next: number };
  readonly #declarations = new Map<string, Declaration>();
  readonly #mentioned = new Set<string>();
  /** Declared somewhere in the body, which hides a rule of that name in all of it, but not `input` or `data`. */
  readonly #reserved: ReadonlySet<string>;

  /** Whether closures in the body see its later declarations too, as OPA's do in the body of `every` or `not`. */
  readonly #hoists: boolean;
  /** The names of variables that a closure has used above their declarations, by label. */
  readonly #hoisted = new Map<string, string>();

  constructor(body: Body, parent?: Scope, hoists = false) {
    this.#hoists = hoists;
    this.#parent = parent;
    this.#counter = parent ? parent.#counter : { next: 0 };
    this.#reserved = new Set(
      declaredIn(body).flatMap(({ name }) => (name === 'input' || name === 'data' ? [] : name)),
    );
  }

  /** Whether the label means a variable here, whatever rule or import has that name. */
  hides(label: string): boolean {
    return (
      this.#reserved.has(label) || this.#declarations.has(label) || (this.#parent?.hides(label) ?? false)
    );
  }

  temporary(location: Location): Variable {
    return { kind: 'variable', name: `#${this.#counter.next++}`, location };
  }

  mention({ name: label, location }: VarTerm): Variable {
    if (isWildcard(label)) return { kind: 'variable', name: label, label: '_', location };
    const owner = this.#ownerOf(label) ?? this;
    const declaration = owner.#declarations.get(label);
    const hoisted =
      declaration || this.#reserved.has(label) ? undefined : this.#parent && this.#parent.#hoist(label);
    if (hoisted) return { kind: 'variable', name: hoisted, label, location };
    if (declaration) declaration.used = true;
    else owner.#mentioned.add(label);
    return { kind: 'variable', name: declaration?.name ?? label, label, location };
  }

  /** Gives what is wrong with the declaration, if anything. */
  declare(label: string, by: Declarer, location: Location): string | undefined {
    if (isWildcard(label)) return undefined;
    const earlier =
      this.#declarations.get(label)?.by ?? (this.#mentioned.has(label) ? 'referenced' : undefined);
    if (earlier === 'arg') return by === 'arg' ? undefined : `arg ${label} redeclared`;
    if (earlier) return `var ${label} ${earlier} above`;
    const name = this.#hoisted.get(label) ?? this.#newName(label);
    this.#declarations.set(label, { name, by, location, used: this.#hoisted.has(label) });
    return undefined;
  }

  /** Counts the undeclared variables of an inner body as used here, so that none can be declared further down. */
  adoptMentions(inner: Scope): void {
    for (const label of inner.#mentioned) this.#mentioned.add(label);
  }

  isInUse(label: string): boolean {
    return this.#mentioned.has(label) || this.#declarations.has(label);
  }

  /** Forgets the mention that a declaration makes of its own variable. */
  markUnused(label: string): void {
    const declaration = this.#declarations.get(label);
    if (declaration) declaration.used = false;
  }

  unused(by: Declarer): Array<{ label: string; location: Location }> {
    return [...this.#declarations]
      .filter(([, declaration]) => declaration.by === by && !declaration.used)
      .map(([label, { location }]) => ({ label, location }));
  }

  unusedVariableProblems(strict: boolean): Problem[] {
    const declarers: Declarer[] = strict ? ['declared', 'assigned'] : ['declared'];
    return declarers.flatMap((by) =>
      this.unused(by).map(({ label, location }) => ({
        code: 'rego_compile_error',
        message: `${by} var ${label} unused`,
        location,
      })),
    );
  }

  #newName(label: string): string {
    return `${label}#${this.#counter.next++}`;
  }

  /** The name that a declaration further down will give the label, if a closure may use it already. */
  #hoist(label: string): string | undefined {
    if (!this.#hoists || !this.#reserved.has(label)) return this.#parent && this.#parent.#hoist(label);
    if (!this.#hoisted.has(label)) this.#hoisted.set(label, this.#newName(label));
    return this.#hoisted.get(label);
  }

  #ownerOf(label: string): Scope | undefined {
    if (this.#declarations.has(label) || this.#mentioned.has(label)) return this;
    return this.#parent && this.#parent.#ownerOf(label);
  }
}
