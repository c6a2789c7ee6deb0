import type { Problem } from '../errors.js';
import type { Location } from '../syntax/ast.js';
import { boundByReferences, canRun } from './bindings.js';
import type { Closure, LoweredBranch, Step, Variable } from './lowered.js';
import { closuresOf, closureVariables, stepVariables, variablesIn, yieldedTerms } from './walk.js';

// Puts each body in an order that binds every variable before it is needed, and otherwise keeps the
// order of the source. A variable that no order binds is unsafe.

interface Pending {
  readonly step: Step;
  readonly variables: readonly Variable[];
  readonly closures: readonly Closure[];
  /** The variables that the step's closures share with the body around it. */
  readonly shared: readonly Variable[];
  /** Whether its closures run before the step binds its own variables. */
  readonly isReleased?: boolean;
}

class UnsafeVariables {
  readonly #problems: Problem[];
  readonly #reported = new Set<string>();

  constructor(problems: Problem[]) {
    this.#problems = problems;
  }

  get isEmpty(): boolean {
    return this.#reported.size === 0;
  }

  add({ name, label }: Variable, location: Location, fault: 'unsafe' | 'undeclared' = 'unsafe'): void {
    if (this.#reported.has(name)) return;
    this.#reported.add(name);
    const code = fault === 'unsafe' ? 'rego_unsafe_var_error' : 'rego_compile_error';
    this.#problems.push({
      code,
      message: label ? `var ${label} is ${fault}` : 'expression is unsafe',
      location,
    });
  }
}

export function orderBranch(branch: LoweredBranch, problems: Problem[]): LoweredBranch {
  const unsafe = new UnsafeVariables(problems);
  const bound = new Set(variablesIn(branch.args).map(({ name }) => name));
  const steps = orderSteps(branch.steps, bound, unsafe);
  for (const variable of variablesIn([...branch.keys, branch.value])) {
    if (!bound.has(variable.name)) unsafe.add(variable, variable.location);
  }
  return { ...branch, steps };
}

export function orderQuery(steps: readonly Step[], problems: Problem[]): Step[] {
  return orderSteps(steps, new Set(), new UnsafeVariables(problems));
}

/** Adds the body's variables to `bound`. */
function orderSteps(steps: readonly Step[], bound: Set<string>, unsafe: UnsafeVariables): Step[] {
  const variables = steps.map(stepVariables);
  const own = new Set(variables.flat().map(({ name }) => name));
  let pending = steps.map((step, at): Pending => {
    const closures = closuresOf(step);
    const shared = closures.flatMap(closureVariables).filter(({ name }) => own.has(name));
    return { step, variables: variables[at]!, closures, shared };
  });
  const ordered: Step[] = [];
  while (pending.length > 0) {
    const waiting = pending.filter((item) => {
      const known = boundByReferences(item.step, bound);
      if (!known || !item.shared.every(({ name }) => known.has(name)) || !canRun(item.step, known))
        return true;
      const seen = item.isReleased ? new Set(bound) : bound;
      for (const { name } of item.variables) bound.add(name);
      for (const closure of item.closures) orderClosure(closure, item.step, seen, unsafe);
      ordered.push(item.step);
      return false;
    });
    pending = waiting.length < pending.length ? waiting : releaseOwnVariables(waiting, bound);
    if (pending.length === 0 && waiting.length > 0) {
      reportStuck(waiting, bound, unsafe);
      for (const name of own) bound.add(name);
      for (const { step, closures } of waiting)
        for (const closure of closures) orderClosure(closure, step, bound, unsafe);
    }
  }
  return ordered;
}

/**
 * In `[x, 1] = [[y | y := xs[v]], v]` the comprehension waits for `v`, which only its own step can bind.
 * If the step has other variables too, OPA runs it, with a `v` of the comprehension's own. Empty if there is no such step.
 */
function releaseOwnVariables(stuck: readonly Pending[], bound: ReadonlySet<string>): Pending[] {
  const released = stuck.map((item) => {
    const own = new Set(item.variables.map(({ name }) => name));
    const shared = item.shared.filter(({ name }) => bound.has(name) || !own.has(name));
    const hasOthers =
      own.size > 1 ||
      shared.length > 0 ||
      item.closures.flatMap(closureVariables).some(({ name }) => bound.has(name));
    const isFree = item.step.kind === 'unify' && hasOthers && shared.length < item.shared.length;
    return isFree ? { ...item, shared, isReleased: true } : item;
  });
  return released.some((item, at) => item !== stuck[at]) ? released : [];
}

function orderClosure(
  closure: Closure,
  step: Step,
  outer: ReadonlySet<string>,
  unsafe: UnsafeVariables,
): void {
  const bound = new Set(outer);
  if (step.kind === 'every') bound.add(step.key.name).add(step.value.name);
  const terms = yieldedTerms(closure);
  const yielded = variablesIn(terms);
  if (closure.sealed) {
    for (const variable of [...closure.steps.flatMap(stepVariables), ...yielded]) {
      if (!variable.label || bound.has(variable.name)) continue;
      if (terms[0]) unsafe.add(variable, terms[0].location, 'undeclared');
      else unsafe.add(variable, step.location);
    }
  }
  closure.steps = orderSteps(closure.steps, bound, unsafe);
  for (const variable of yielded) if (!bound.has(variable.name)) unsafe.add(variable, step.location);
}

function reportStuck(stuck: readonly Pending[], bound: ReadonlySet<string>, unsafe: UnsafeVariables): void {
  const unbound = stuck.flatMap(({ step, variables, shared }) => {
    const known = boundByReferences(step, bound) ?? bound;
    const targets = step.kind === 'unify' && step.assigned ? variablesIn([step.left]) : [];
    return [...variables, ...shared]
      .filter((variable) => !known.has(variable.name))
      .map((variable) => ({ variable, location: step.location, isTarget: targets.includes(variable) }));
  });
  // An assignment's target, like a variable that the compiler made, is unbound only because another is.
  const targets = new Set(unbound.filter(({ isTarget }) => isTarget).map(({ variable }) => variable.name));
  const named = unbound.filter(({ variable }) => variable.label);
  const causes = named.filter(({ variable }) => !targets.has(variable.name));
  for (const { variable, location } of causes.length > 0 ? causes : named) unsafe.add(variable, location);
  const { location } = stuck[0]!.step;
  if (unsafe.isEmpty) unsafe.add({ kind: 'variable', name: '', location }, location);
}
