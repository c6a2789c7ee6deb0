import { CompileError, describeProblem } from '../../rego/errors.js';
import { compileProgram, type Program } from '../../rego/program.js';
import type { Expr, Location, Rule, Term } from '../../rego/syntax/ast.js';
import { childrenOf, scalar, type SyntaxNode } from '../../rego/syntax/nodes.js';
import { printRego } from '../../value/print-rego.js';
import type { Value } from '../../value/value.js';
import type { Test } from './discover.js';
import { FailureWatch } from './failure-watch.js';
import { probe, withBodies } from './probes.js';
import type { TestResult } from './result.js';
import { evaluateTest, type Harness, type TestRun } from './run-tests.js';

const MOST_LINES = 12;
const LONGEST_VALUE = 2000;
/** Tells the probes of operands from those of cases, whose first value is never this. */
const OPERANDS_MARK = '\0operands';

interface Failure {
  readonly run: TestRun;
  readonly expr: Expr | undefined;
}

function sourceOf({ module }: Test, { start, end }: Location): string {
  return module.source.text.slice(start, end).replaceAll('\r', '');
}

function isConstant(node: SyntaxNode): boolean {
  return ['scalar', 'array', 'set', 'object'].includes(node.kind) && childrenOf(node).every(isConstant);
}

/** The terms whose values tell why an expression failed. */
function operandsOf(expr: Expr | undefined): Term[] {
  const operands = (terms: readonly Term[]): Term[] => terms.filter((term) => !isConstant(term));
  switch (expr?.kind) {
    case 'term':
      return operands(expr.term.kind === 'call' ? expr.term.args : [expr.term]);
    case 'unify':
      return operands([expr.left, expr.right]);
    case 'someIn':
    case 'every':
      return operands([expr.domain]);
    case 'not':
      return expr.operand.braced ? [] : operandsOf(expr.operand.body[0]);
    default:
      return [];
  }
}

/** Each operand is gathered in an array, which is empty if it is undefined. */
function withOperandProbe(rule: Rule, expr: Expr): Rule {
  const { location, withs } = expr;
  const always: Expr = { kind: 'term', term: scalar(true, location), withs: [], location };
  const gathered = operandsOf(expr).map((value): Term => ({
    kind: 'comprehension',
    yields: 'array',
    value,
    body: [always],
    location,
  }));
  const added = { ...probe([scalar(OPERANDS_MARK, location), ...gathered], location), withs };
  return withBodies(rule, (body) => body.flatMap((other) => (other === expr ? [added, expr] : [other])));
}

/** The program again, with a probe before each failed expression; nothing if a probe cannot stand there. */
function compileWithProbes({ modules }: Program, failures: readonly Failure[]): Program | undefined {
  const failed = new Map(failures.map(({ run, expr }) => [run.test.rule, expr]));
  const probed = (rule: Rule): Rule => {
    const expr = failed.get(rule);
    return expr && operandsOf(expr).length > 0 ? withOperandProbe(rule, expr) : rule;
  };
  try {
    return compileProgram(modules.map((module) => ({ ...module, rules: module.rules.map(probed) })));
  } catch (error) {
    if (error instanceof CompileError) return undefined;
    throw error;
  }
}

function describeValue(value: Value | undefined): string {
  const text = value === undefined ? 'undefined' : printRego(value);
  return text.length > LONGEST_VALUE ? `${text.slice(0, LONGEST_VALUE)}…` : text;
}

/** Only where the expression was reached once: otherwise the values might be of a turn that passed. */
async function operandLines(harness: Harness, { run: { test, outcome }, expr }: Failure): Promise<string[]> {
  const { transcript } = await evaluateTest(harness, test, outcome?.recollections);
  const visits = transcript.testCases.filter(([mark]) => mark === OPERANDS_MARK);
  if (visits.length !== 1) return [];
  return operandsOf(expr).map(({ location }, at) => {
    const values = visits[0]![at + 1] as Value[];
    const shown = values.length > 1 ? `each of ${describeValue(values)}` : describeValue(values[0]);
    return `  ${sourceOf(test, location).replace(/\s*\n\s*/g, ' ')} is ${shown}`;
  });
}

async function findFailure(harness: Harness, run: TestRun): Promise<Failure> {
  const { rule } = run.test;
  const observer = new FailureWatch(rule);
  await evaluateTest({ ...harness, observer }, run.test, run.outcome?.recollections);
  const at = observer.failedExpression();
  const exprs = rule.branches.flatMap(({ body }) => body);
  return {
    run,
    expr: at && exprs.find(({ location }) => location.start <= at.start && at.start < location.end),
  };
}

function causeLines({ run: { test, outcome, result }, expr }: Failure): string[] {
  const value = outcome && !outcome.error ? outcome.result : undefined;
  if (!expr || (value !== undefined && !result.cases))
    return [`its value is ${describeValue(value)}, not true`];
  const { file, row } = expr.location;
  const lines = sourceOf(test, expr.location).split('\n');
  const shown = lines.length > MOST_LINES ? [...lines.slice(0, MOST_LINES), '…'] : lines;
  return [`${file}:${row}:`, ...shown.map((line, at) => (at === 0 ? `  \t${line}` : `  ${line}`))];
}

/** The results, where each failure has the expression that failed, its operands, notes and built-in errors. */
export async function explainFailures(shared: Harness, runs: readonly TestRun[]): Promise<TestResult[]> {
  const harness = { ...shared, observer: undefined };
  const failures: Failure[] = [];
  for (const run of runs) if (run.result.verdict === 'FAIL') failures.push(await findFailure(harness, run));
  const program = failures.length > 0 ? compileWithProbes(harness.program, failures) : undefined;
  const explanations = new Map<TestRun, string[]>();
  for (const failure of failures) {
    const { notes, builtinErrors } = failure.run.outcome!.transcript;
    explanations.set(failure.run, [
      ...causeLines(failure),
      ...(program ? await operandLines({ ...harness, program }, failure) : []),
      ...notes.map((note) => `note: ${note}`),
      ...new Set(builtinErrors.slice(0, MOST_LINES).map(describeProblem)),
    ]);
  }
  return runs.map((run) => ({ ...run.result, explanation: explanations.get(run) }));
}
