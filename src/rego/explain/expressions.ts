import type { Step, Term } from '../check/lowered.js';
import { closureVariables, stepVariables } from '../check/walk.js';
import { findCauses } from './causes.js';
import type { Finding } from './finding.js';
import type { Site } from './inquiry.js';
import { Operands } from './operands.js';
import { quote, spanOf } from './quote.js';
import { type Attempt, type Scope, Search, type Trail } from './search.js';

/** What became of a body. */
export type Verdict = Pick<Finding, 'outcome' | 'note'> & { because: Finding[] };

type Expression = Array<{ readonly step: Step; readonly scope: Scope }>;

const MOST_VALUES = 12;

/** Every expression of a body that held. */
export function explainSolution(site: Site, steps: readonly Step[], solution: Attempt): Verdict {
  const expressions = expressionsOf(steps, solution);
  return {
    outcome: 'held',
    because: site.inquiry.findEach(expressions, (held) => explainExpression(site, held, 'held')),
  };
}

/** The expression that stopped a body, after those that gave it its variables. Nothing if the body never began. */
export function explainFailure(site: Site, steps: readonly Step[], trail: Trail): Verdict | undefined {
  const { furthest, blocked, failures, failuresThere } = trail;
  if (blocked) return explainBlocked(site, steps, blocked);
  if (!furthest) return undefined;
  const expressions = expressionsOf(steps, furthest);
  const failed = expressions.find((parts) => parts.some(({ step }) => step === steps[furthest.passed]))!;
  const because = site.inquiry.findEach([...sourcesOf(failed, expressions), failed], (expression) =>
    explainExpression(site, expression, expression === failed ? 'failed' : 'held'),
  );
  const reach = failuresThere === failures ? 'all failed here' : `${failuresThere} got this far`;
  const note = `of ${failures} attempts, ${reach}${failuresThere > 1 ? '; the first is shown' : ''}`;
  return { outcome: 'failed', because, ...(failures > 1 && { note }) };
}

/** The rule index skips a rule that fails a plain test anywhere in its body, so one may follow the obstacle. */
function explainBlocked(
  site: Site,
  steps: readonly Step[],
  { attempt, obstacle }: NonNullable<Trail['blocked']>,
): Verdict {
  const scope = { frame: attempt.frames[0]!, bindings: new Map() };
  const plain = steps.slice(attempt.passed + 1).filter((step) => variablesOf([step]).length === 0);
  for (const step of steps[0]?.modifiers.length ? [] : plain) {
    const trail = new Search(site.inquiry.linker, [step], scope).run(scope);
    if (trail.furthest) return explainFailure(site, [step], trail)!;
  }
  const stopped = steps.slice(attempt.passed, attempt.passed + 1);
  const because = site.inquiry.findEach(stopped, (step) => ({
    ...headingOf(site, step, 'unknown'),
    note: obstacle,
  }));
  return { outcome: 'unknown', because };
}

/** The steps that an attempt came to, gathered by the expression that they are part of. */
function expressionsOf(steps: readonly Step[], { passed, bindings, frames }: Attempt): Expression[] {
  const byStart = new Map<number, Expression>();
  steps.slice(0, passed + 1).forEach((step, at) => {
    const { start, end } = step.expression;
    // An expression with no text was added by the test runner.
    if (end > start || at === passed)
      byStart.set(start, [...(byStart.get(start) ?? []), { step, scope: { frame: frames[at]!, bindings } }]);
  });
  return [...byStart.values()];
}

function variablesOf(steps: readonly Step[]): string[] {
  return closureVariables({ steps, sealed: false }).map(({ name }) => name);
}

/** The expressions that bound the variables of one, and so on back. */
function sourcesOf(target: Expression, expressions: readonly Expression[]): Expression[] {
  const binders = new Map<string, Expression>();
  for (const expression of expressions.toReversed())
    for (const { step } of expression)
      for (const { name } of stepVariables(step)) binders.set(name, expression);
  const wanted = new Set([target]);
  for (const expression of wanted)
    for (const name of variablesOf(expression.map(({ step }) => step)))
      wanted.add(binders.get(name) ?? target);
  return expressions.filter((expression) => expression !== target && wanted.has(expression));
}

function headingOf({ source, branch }: Site, { expression }: Step, outcome: Finding['outcome']): Finding {
  // The steps that work out the head belong to the branch as a whole.
  const location = expression === branch.location ? branch.head : expression;
  return { kind: 'expression', outcome, text: quote(source, location), location: spanOf(source, location) };
}

function explainExpression(site: Site, expression: Expression, outcome: 'held' | 'failed'): Finding {
  const last = expression.at(-1)!;
  const finding = headingOf(site, last.step, outcome);
  const values = new Map<string, string>();
  for (const { step, scope } of expression.toReversed()) {
    const operands = new Operands(site, step, scope);
    for (const [name, value] of operands.describe()) if (!values.has(name)) values.set(name, value);
    const note = outcome === 'failed' && step === last.step ? noteOnFailure(step, operands) : undefined;
    if (note) finding.note = note;
    site.inquiry.later(() => findCauses(site, finding, step, scope, operands));
  }
  if (values.size > 0)
    finding.values = [...values].slice(0, MOST_VALUES).map(([name, value]) => ({ name, value }));
  return finding;
}

function noteOnFailure(step: Step, operands: Operands): string | undefined {
  if (step.kind === 'call') return operands.builtinError(step);
  const isUndefined = (term: Term): boolean => operands.valuesOf(term)?.length === 0;
  if (step.kind === 'negated' && step.step.kind === 'call' && step.step.args.some(isUndefined))
    return 'an undefined argument fails the expression, even under not';
  return undefined;
}
