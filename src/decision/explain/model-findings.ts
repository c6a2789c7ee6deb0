import type { ModelDecision } from '../../models/model.js';
import { consultedRules, MATCHES, outcomeOfRule } from '../../models/omnigraph/explain-rules.js';
import type { ModelPolicies } from '../../models/policies.js';
import { problemAt } from '../../models/policy-file.js';
import { abbreviate, shorten } from '../../rego/explain/abbreviate.js';
import type { Finding, Findings } from '../../rego/explain/finding.js';
import { quote } from '../../rego/explain/quote.js';
import { lookupPath } from '../../value/lookup.js';
import type { Value } from '../../value/value.js';

interface Case {
  readonly decision: ModelDecision;
  readonly input: Value | undefined;
  readonly policies: ModelPolicies;
}

const MOST_ENTRIES = 200;

/** By the first segment of a model's path. The other models decide by one role, which their decision names. */
const ENTRIES_OF_MODEL = new Map([
  ['zddc', aclEntries],
  ['omnigraph', branchRules],
  ['cedar', cedarPolicies],
]);

/** The step of a model that decided, with the entries that it went by. */
export function explainModel(path: readonly string[], subject: Case): Findings {
  const { allow, code, reason, ...facts } = subject.decision;
  const entries = ENTRIES_OF_MODEL.get(path[0]!)?.(subject) ?? [];
  const decisiveFirst = entries.toSorted(
    (a, b) => Number(a.outcome === 'failed') - Number(b.outcome === 'failed'),
  );
  const values = Object.entries(facts).map(([name, value]) => ({ name, value: abbreviate(value) }));
  const step: Finding = {
    kind: 'step',
    outcome: allow ? 'held' : 'failed',
    text: code,
    note: shorten(reason),
    values,
  };
  if (entries.length > 0) step.because = decisiveFirst.slice(0, MOST_ENTRIES);
  return { findings: [step], truncated: entries.length > MOST_ENTRIES };
}

function aclEntries({ decision: { allow, level, principals = [] } }: Case): Finding[] {
  return (principals as string[]).map((principal) => ({
    kind: 'entry',
    outcome: allow ? 'held' : 'failed',
    text: abbreviate(principal),
    note: `this entry of level ${abbreviate(level)} matches the user`,
  }));
}

function branchRules({ decision, input, policies: { branchPolicy, sources } }: Case): Finding[] {
  if (!branchPolicy) return [];
  const field = (name: string): string | undefined =>
    (lookupPath(input, [name]) ?? undefined) as string | undefined;
  const actor = decision.actor as string;
  const request = {
    actor,
    action: field('action')!,
    branch: field('branch'),
    targetBranch: field('target_branch'),
  };
  return consultedRules(branchPolicy, decision.code).map((rule) => {
    const outcome = outcomeOfRule(rule, branchPolicy, request);
    return {
      kind: 'entry',
      outcome: outcome === MATCHES ? 'held' : 'failed',
      text: shorten(rule.id),
      location: { file: sources.branchPolicy!.name, row: rule.line, col: 1, last_row: rule.line },
      note: shorten(outcome),
    };
  });
}

/** The policies that decided or, if none did, the permits that could have. */
function cedarPolicies({ decision, policies: { cedar } }: Case): Finding[] {
  if (!cedar) return [];
  const deciding = decision.policies as string[];
  const errors = new Map(
    (decision.errors as { policy: string; message: string }[]).map((error) => [error.policy, error.message]),
  );
  const permits =
    decision.code === 'no_permit' ? [...cedar.effects].filter(([, effect]) => effect === 'permit') : [];
  const ids = new Set([...deciding, ...errors.keys(), ...permits.map(([id]) => id)]);
  return [...ids].slice(0, MOST_ENTRIES + 1).map((id) => {
    const { file, offset, text } = cedar.excerpts.get(id)!;
    const { line: row, column: col } = problemAt(file, offset, '');
    const applies = deciding.includes(id);
    return {
      kind: 'entry',
      outcome: errors.has(id) ? 'unknown' : applies ? 'held' : 'failed',
      text: quote(file, { start: offset, end: offset + text.length }),
      location: { file: file.name, row, col, last_row: row + text.split('\n').length - 1 },
      note: shorten(errors.get(id) ?? `${id} ${applies ? 'applies' : 'does not apply'}`),
    };
  });
}
