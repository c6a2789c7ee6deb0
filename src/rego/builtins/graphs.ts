import { objectGet } from '../../value/object.js';
import { RegoSet } from '../../value/rego-set.js';
import { ValueTable } from '../../value/value-table.js';
import type { Value } from '../../value/value.js';
import type { BuiltinContext } from '../runtime/context.js';
import { BYTES_PER_ITEM } from './arrays.js';
import type { BuiltinFamily } from './builtin.js';
import { objectOperand, operandTypeError } from './operands.js';

function verticesOf(edges: Value): readonly Value[] | undefined {
  if (edges instanceof RegoSet) return edges.unorderedItems();
  return Array.isArray(edges) ? edges : undefined;
}

/** Gives a vertex's neighbours, or `undefined` if the graph has no such vertex. */
function graphOperand(value: Value): (vertex: Value) => readonly Value[] | undefined {
  const graph = objectOperand(value, 1);
  return (vertex) => {
    const edges = objectGet(graph, vertex);
    return edges === undefined ? undefined : (verticesOf(edges) ?? []);
  };
}

function rootsOperand(value: Value): readonly Value[] {
  const roots = verticesOf(value);
  if (roots) return roots;
  throw operandTypeError(2, value, '{array, set}');
}

function reachable(context: BuiltinContext, graph: Value, roots: Value): Value {
  const neighboursOf = graphOperand(graph);
  const reached = new RegoSet();
  const queue = [rootsOperand(roots)];
  for (const vertices of queue) {
    context.spend(2 * vertices.length);
    for (const vertex of vertices) {
      const neighbours = reached.has(vertex) ? undefined : neighboursOf(vertex);
      if (!neighbours) continue;
      reached.add(vertex);
      queue.push(neighbours);
    }
  }
  return reached;
}

/** A path ends where it has no edge, or where an edge leads out of the graph or back into the path. */
function reachablePaths(context: BuiltinContext, graph: Value, roots: Value): Value {
  const neighboursOf = graphOperand(graph);
  const paths = new RegoSet();
  const path: Value[] = [];
  const visits = new ValueTable<number>();
  const pending = [rootsOperand(roots).values()];
  let bytes = 0;
  const endPath = (): void => {
    context.reserve((bytes += path.length * BYTES_PER_ITEM));
    if (path.length > 0) paths.add(path.slice());
  };
  while (pending.length > 0) {
    context.spend(2);
    const vertex = pending.at(-1)!.next().value;
    if (vertex === undefined) {
      pending.pop();
      const left = path.pop();
      if (left !== undefined) visits.set(left, visits.get(left)! - 1);
      continue;
    }
    const count = visits.get(vertex) ?? 0;
    // OPA follows a root's edge to itself, once.
    const neighbours = count > 0 && path.length > 1 ? undefined : neighboursOf(vertex);
    if (neighbours) {
      path.push(vertex);
      visits.set(vertex, count + 1);
      pending.push(neighbours.values());
    }
    if (!neighbours?.length) endPath();
  }
  return paths;
}

export const graphs: BuiltinFamily = {
  'graph.reachable': reachable,
  'graph.reachable_paths': reachablePaths,
};
