import type { Decision } from '../decision/decision.js';
import type { Warning } from '../engines/engine.js';
import { printJson } from '../value/print-json.js';
import type { PlainObject, Value } from '../value/value.js';
import { VERSION } from '../value/version.js';
import type { DataTarget } from './data-target.js';

/** Readings of `performance.now()`. */
interface Timing {
  readonly started: number;
  readonly parsed: number;
}

const NO_EXPLANATION: Warning = {
  code: 'not_implemented',
  message: 'the explain parameter is not supported',
};

/** A reply has room for one warning, and the decision's own matters most. */
export function warningFor(decision: Decision, target: DataTarget): Warning | undefined {
  return decision.warning ?? (target.explain ? NO_EXPLANATION : undefined);
}

/** The body of a `/v1/data` or `/v1/query` reply, or an item of a batch. `requestWarning` yields to any other. */
export function printDecision(
  decision: Decision,
  target: DataTarget,
  timing: Timing | undefined,
  requestWarning: Warning | undefined,
): string {
  const { result, id } = decision;
  const warning = warningFor(decision, target) ?? requestWarning;
  if (!warning && !timing && !target.provenance && !target.pretty) {
    if (id === undefined) return result === undefined ? '{}' : `{"result":${printJson(result)}}`;
    return `{"decision_id":"${id}"${result === undefined ? '' : `,"result":${printJson(result)}`}}`;
  }

  const document: PlainObject = {};
  if (id !== undefined) document.decision_id = id;
  if (timing) document.metrics = metricsOf(decision, timing);
  if (target.provenance) document.provenance = provenanceOf(decision);
  if (result !== undefined) document.result = result;
  if (warning) document.warning = { ...warning };
  return printJson(document, target.pretty ? { indent: '  ' } : {});
}

function metricsOf({ isCached }: Decision, { started, parsed }: Timing): Value {
  const now = performance.now();
  return {
    counter_server_query_cache_hit: Number(isCached),
    timer_rego_input_parse_ns: nanoseconds(parsed - started),
    timer_rego_query_eval_ns: nanoseconds(now - parsed),
    timer_server_handler_ns: nanoseconds(now - started),
  };
}

/** The `metrics` of a request that is timed only as a whole. */
export function handlerMetrics(started: number): PlainObject {
  return { timer_server_handler_ns: nanoseconds(performance.now() - started) };
}

function nanoseconds(ms: number): number {
  return Math.ceil(ms * 1e6);
}

/** Has no `build_timestamp`, since OPA's TypeScript client refuses an empty one. */
function provenanceOf({ snapshot }: Decision): Value {
  const bundles = snapshot.bundles.map(({ name, manifest }) => [name, { revision: manifest.revision }]);
  return {
    version: VERSION,
    build_commit: '',
    build_hostname: '',
    ...(bundles.length > 0 && { bundles: Object.fromEntries(bundles) }),
  };
}
