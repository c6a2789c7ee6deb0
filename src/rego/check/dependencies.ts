import type { Work } from '../../value/work.js';
import type { Problem } from '../errors.js';
import type { Step, Term } from './lowered.js';
import type { RuleNode } from './rule-tree.js';
import { visitSteps, visitStepTerms } from './walk.js';

export type DependencyGraph = ReadonlyMap<RuleNode, ReadonlySet<RuleNode>>;

/** Finding each cycle is a search of its own, so a huge cycle is reported only for its first rules. */
const MOST_CYCLES_REPORTED = 100;

/** The rules that a path under `data` may reach. A key that is not constant may be any. */
function addReachable(node: RuleNode, path: readonly Term[], at: number, found: Set<RuleNode>): void {
  if (node.rules.length > 0) found.add(node);
  const key = path[at];
  if (key?.kind === 'constant') {
    const child = node.child(key.value);
    if (child) addReachable(child, path, at + 1, found);
  } else {
    for (const child of node.children()) if (!child.isHidden) addReachable(child, path, at + 1, found);
  }
}

/** The nodes whose rules some steps may use directly. */
export function findDependencies(root: RuleNode, steps: readonly Step[]): Set<RuleNode> {
  const found = new Set<RuleNode>();
  visitSteps(steps, (outer) => {
    const step = outer.kind === 'negated' ? outer.step : outer;
    if (step.kind === 'call' && step.callee.node) found.add(step.callee.node);
    for (const modifier of outer.modifiers) {
      if ('replacement' in modifier && modifier.replacement.node) found.add(modifier.replacement.node);
    }
    visitStepTerms(
      outer,
      (term) => term.kind === 'ref' && term.head === 'data' && addReachable(root, term.path, 0, found),
    );
  });
  return found;
}

export function* buildDependencyGraph(root: RuleNode): Work<DependencyGraph> {
  const graph = new Map<RuleNode, Set<RuleNode>>();
  for (const node of root.subtree()) {
    if (node.rules.length === 0) continue;
    const steps = node.rules.flatMap(({ branches }) => branches.flatMap((branch) => branch.steps));
    graph.set(node, findDependencies(root, steps));
    yield;
  }
  return graph;
}

/** Dependencies first. Rules that are recursive, or depend on one that is, are left out. */
export function sortByDependency(graph: DependencyGraph): RuleNode[] {
  const waitingFor = new Map([...graph].map(([node, needs]) => [node, needs.size]));
  const users = new Map([...graph.keys()].map((node) => [node, [] as RuleNode[]]));
  for (const [node, needs] of graph) for (const need of needs) users.get(need)!.push(node);
  const sorted = [...graph.keys()].filter((node) => waitingFor.get(node) === 0);
  for (const node of sorted) {
    for (const user of users.get(node)!) {
      waitingFor.set(user, waitingFor.get(user)! - 1);
      if (waitingFor.get(user) === 0) sorted.push(user);
    }
  }
  return sorted;
}

export function findRecursion(
  root: RuleNode,
  graph: DependencyGraph,
  sorted: readonly RuleNode[],
): Problem[] {
  const acyclic = new Set(sorted);
  const problems: Problem[] = [];
  for (const node of graph.keys()) {
    if (problems.length === MOST_CYCLES_REPORTED) break;
    const cycle = acyclic.has(node) ? undefined : shortestCycle(graph, node);
    if (!cycle) continue;
    const message = `rule ${node.name} is recursive: ${cycle.map(({ name }) => name).join(' -> ')}`;
    const culprit = node.rules
      .flatMap(({ branches }) => branches)
      .find(({ steps }) => findDependencies(root, steps).has(cycle[1]!));
    problems.push({ code: 'rego_recursion_error', message, location: culprit!.location });
  }
  return problems;
}

function shortestCycle(graph: DependencyGraph, start: RuleNode): RuleNode[] | undefined {
  const cameFrom = new Map<RuleNode, RuleNode | undefined>([[start, undefined]]);
  for (const node of cameFrom.keys()) {
    for (const next of graph.get(node)!) {
      if (next === start) {
        const cycle = [start];
        for (let at: RuleNode | undefined = node; at; at = cameFrom.get(at)) cycle.push(at);
        return cycle.toReversed();
      }
      if (!cameFrom.has(next)) cameFrom.set(next, node);
    }
  }
  return undefined;
}
