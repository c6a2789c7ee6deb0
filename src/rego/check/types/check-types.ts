import type { Work } from '../../../value/work.js';
import type { Problem } from '../../errors.js';
import { bounded } from '../../types/measure.js';
import { ANY, type FunctionType, objectOf, type Type, UNKNOWN } from '../../types/type.js';
import type { DependencyGraph } from '../dependencies.js';
import type { LoweredBranch, Step, Term } from '../lowered.js';
import type { RuleNode } from '../rule-tree.js';
import { variablesIn } from '../walk.js';
import { type Environment, newEnvironment } from './environment.js';
import { findMockedNodes, withAllBeneath, withoutEmptyCollections } from './mocks.js';
import { RuleTypes } from './rule-types.js';
import { checkSteps } from './steps.js';
import { typeOfTerm } from './term-types.js';
import { fitTerm, loosenHead } from './unify.js';

type BranchType = FunctionType & { readonly result: Type };

/** Infers the type of every rule, and adds what can never hold to `problems`. `order` has dependencies first. */
export function* checkRuleTypes(
  root: RuleNode,
  dependencies: DependencyGraph,
  order: readonly RuleNode[],
  problems: Problem[],
): Work<RuleTypes> {
  const mocks = new Map(order.map((node) => [node, findMockedNodes(root, node)]));
  const mocked = withAllBeneath([...mocks.values()].flat());
  // As in OPA, to replace a rule counts as a use of it.
  const rules = new RuleTypes(root, (node) => [
    ...(dependencies.get(node) ?? []),
    ...withAllBeneath(mocks.get(node) ?? []),
  ]);
  for (const node of order) {
    const branches: BranchType[] = [];
    for (const rule of node.rules) {
      for (const branch of rule.branches)
        branches.push(checkBranch(newEnvironment(rules, problems), branch, rule.source.form === 'multi'));
      yield;
    }
    if (node.isFunction) rules.defineFunction(node, branches);
    else
      rules.defineDocument(
        node,
        branches.map(({ result }) => (mocked.has(node) ? withoutEmptyCollections(bounded(result)) : result)),
      );
  }
  return rules;
}

export function checkQueryTypes(rules: RuleTypes, steps: readonly Step[], problems: Problem[]): void {
  checkSteps(newEnvironment(rules, problems), steps);
}

/** A branch with a fault may take and give anything, so that the fault is reported once. */
function checkBranch(
  env: Environment,
  { args, steps, keys, value }: LoweredBranch,
  isMember: boolean,
): BranchType {
  const problemsBefore = env.problems.length;
  checkSteps(env, steps);
  if (env.problems.length > problemsBefore) return { params: args.map(() => ANY), result: ANY };
  for (const head of [...keys, value]) loosenHead(env, head);
  for (const variable of variablesIn(args)) fitTerm(env, variable, ANY);
  const typeOf = (term: Term): Type => {
    const type = typeOfTerm(env, term);
    return type === UNKNOWN ? ANY : type;
  };
  const leaf: Type = isMember ? { kind: 'set', item: typeOf(value) } : typeOf(value);
  return {
    params: args.map(typeOf),
    result: keys.reduceRight((type, key) => objectOf(typeOf(key), type), leaf),
  };
}
