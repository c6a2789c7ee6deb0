import { metered } from '../../value/meter.js';
import type { Value } from '../../value/value.js';
import type { LoweredRule } from '../check/lowered.js';
import type { Linker } from '../emit/linker.js';
import type { Evaluation } from '../runtime/evaluation.js';
import { Frame } from '../runtime/frame.js';
import { explainDocuments, topicsAt } from './documents.js';
import { explainFailure } from './expressions.js';
import type { Finding, Findings } from './finding.js';
import { Inquiry } from './inquiry.js';
import { Search } from './search.js';

// An explanation is worked out after the decision, by running the bodies of rules one at a time. The code that
// decides knows nothing of it.

/** Why the documents at a path under `data` have their values. */
export function explainPath(linker: Linker, path: readonly Value[], evaluation: Evaluation): Findings {
  const inquiry = new Inquiry(linker);
  const findings: Finding[] = [];
  inquiry.later(() =>
    findings.push(...explainDocuments(inquiry, topicsAt(linker, new Frame(evaluation, evaluation), path))),
  );
  metered(evaluation, () => inquiry.finish());
  return { findings, truncated: inquiry.truncated };
}

/** The furthest expression at which an attempt at a rule's last branch failed, even if other attempts held. */
export function findFailedExpression(
  linker: Linker,
  rule: LoweredRule,
  evaluation: Evaluation,
  longestValue: number,
): Finding | undefined {
  const { steps } = rule.branches.at(-1)!;
  const site = {
    inquiry: new Inquiry(linker, longestValue),
    source: rule.module.source,
    branch: rule.source.branches.at(-1)!,
  };
  const scope = { frame: new Frame(evaluation, evaluation), bindings: new Map<string, Value>() };
  return metered(evaluation, () => {
    const trail = new Search(linker, steps, scope, { most: Infinity }).run(scope);
    return explainFailure(site, steps, trail)?.because.at(-1);
  });
}
