import type { Body, Branch, Expr, Location, Rule, Term } from '../../rego/syntax/ast.js';
import { childrenOf, infixCall, type SyntaxNode } from '../../rego/syntax/nodes.js';

// A probe is a call of `internal.test_case` that is put into a test, and hands values to the runner.

/** Its location is empty, which keeps it out of the coverage report. */
function probe(values: readonly Term[], at: Location): Expr {
  const location = { ...at, end: at.start };
  const term = infixCall(
    'internal.test_case',
    [{ kind: 'array', items: values, location }],
    location,
    location,
  );
  return { kind: 'term', term, withs: [], location };
}

function withBodies(rule: Rule, change: (body: Body) => Body): Rule {
  const [first, ...others] = rule.branches.map((branch): Branch => ({
    ...branch,
    body: change(branch.body),
  }));
  return { ...rule, branches: [first!, ...others] };
}

/** Those inside a comprehension or `every` are left out: they bind nothing outside it. */
function variablesIn(node: SyntaxNode): string[] {
  if (node.kind === 'var') return [node.name];
  return ['comprehension', 'every', 'some'].includes(node.kind) ? [] : childrenOf(node).flatMap(variablesIn);
}

/**
 * Makes `test_a[name] if { … }` report each `name` as soon as it is bound, so that a case that then fails is
 * known of. The cases are named by the head's path from `start` on.
 */
export function withCaseProbes(rule: Rule, start: number): Rule {
  const keys = rule.path.slice(start);
  const variables = keys.flatMap(variablesIn);
  if (variables.length === 0 || rule.form !== 'single') return rule;
  return withBodies(rule, (body) => {
    const mentions = body.map(variablesIn);
    const bound = Math.max(...variables.map((name) => mentions.findIndex((names) => names.includes(name))));
    return body.toSpliced(bound + 1, 0, probe(keys, rule.location));
  });
}
