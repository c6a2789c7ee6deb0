import type { Engine, Query } from '../../engines/engine.js';
import { isModelEngine, type ModelEngine } from '../../engines/model-engine.js';
import type { ModelDecision } from '../../models/model.js';
import { shorten } from '../../rego/explain/abbreviate.js';
import type { Findings } from '../../rego/explain/finding.js';
import type { Snapshot } from '../../state/snapshot.js';
import { equal } from '../../value/compare.js';
import { PosternError } from '../../value/errors.js';
import { lookupPath } from '../../value/lookup.js';
import { parseJson } from '../../value/parse-json.js';
import { printJson } from '../../value/print-json.js';
import type { Value } from '../../value/value.js';
import { Decision } from '../decision.js';
import { type Path, printPath } from '../path.js';
import type { Route } from '../router.js';
import { explainModel } from './model-findings.js';
import { describeResult, summarize } from './summary.js';

export type Explanation = Findings & { engine: Engine['kind']; summary: string };

export interface ExplainedDecision {
  readonly decision: Decision;
  readonly explanation: Explanation;
}

interface Account extends Findings {
  readonly result?: Value;
  readonly cause: string;
}

const NO_FINDINGS: Findings = { findings: [], truncated: false };
const NO_SOURCE =
  'a WASM module decided, and it cannot be explained, since the bundle lacks the source of this rule. ' +
  '`opa build -t wasm` leaves out the rules that are entrypoints: give postern explain the files that it was built from';

/** Decides afresh, with no cache and no fail mode, and says why. */
export async function explainDecision({ engine, snapshot }: Route, query: Query): Promise<ExplainedDecision> {
  if (engine.kind === 'upstream')
    throw new PosternError(
      'not_implemented',
      `${printPath(query.path)} cannot be explained: an upstream server answers it`,
    );
  const { result, cause, findings, truncated } = isModelEngine(engine)
    ? await accountOfModel(engine, snapshot, query)
    : await (engine.kind === 'wasm'
        ? accountOfWasm(engine, snapshot, query)
        : accountOfRego(snapshot, query));
  const decision = new Decision({ result, cacheable: false }, snapshot, false);
  const summary = `${describeResult(query.path, decision.result)}: ${cause}`;
  return { decision, explanation: { engine: engine.kind, summary, findings, truncated } };
}

/** What the command prints as JSON, and the API sends. */
export function explanationDocument({ decision: { result }, explanation }: ExplainedDecision): {
  result?: Value;
  explanation: Explanation;
} {
  return { ...(result !== undefined && { result }), explanation };
}

async function accountOfRego(snapshot: Snapshot, query: Query): Promise<Account> {
  const explained = await snapshot.rego.explain(query);
  return { ...explained, cause: summarize(explained.findings, query.path, explained.result, snapshot) };
}

async function accountOfModel(
  engine: ModelEngine,
  { modelPolicies }: Snapshot,
  query: Query,
): Promise<Account> {
  const decision = (await engine.evaluate({ ...query, path: engine.path })).result as ModelDecision;
  return {
    ...explainModel(engine.path, { decision, input: query.input, policies: modelPolicies }),
    result: lookupPath(decision, query.path.slice(engine.path.length)),
    cause: shorten(decision.reason),
  };
}

/** The module decides. Its source is believed only if it comes to the same. */
async function accountOfWasm(engine: Engine, snapshot: Snapshot, query: Query): Promise<Account> {
  const { result } = await engine.evaluate(query);
  if (!hasRulesAt(snapshot, query.path)) return { ...NO_FINDINGS, result, cause: NO_SOURCE };
  const account = await accountOfRego(snapshot, query).catch((error: unknown) => {
    if (!(error instanceof PosternError) || error.code === 'overloaded') throw error;
    return undefined;
  });
  if (account && isSameJson(account.result, result)) return { ...account, result };
  return {
    ...NO_FINDINGS,
    result,
    cause: 'a WASM module decided, and it cannot be explained, since its source answers otherwise',
  };
}

function hasRulesAt({ rules }: Snapshot, path: Path): boolean {
  const above = path.map((_, depth) => rules.find(path.slice(0, depth)));
  return [...above, ...(rules.find(path)?.subtree() ?? [])].some((node) => node?.rules.length);
}

/** A module may give an array for a set. */
function isSameJson(a: Value | undefined, b: Value | undefined): boolean {
  const asJson = (value: Value): Value => parseJson(printJson(value), Infinity);
  return a === undefined || b === undefined ? a === b : equal(asJson(a), asJson(b));
}
