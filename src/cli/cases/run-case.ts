import { printPath } from '../../decision/path.js';
import { MODEL_PATHS } from '../../models/paths.js';
import type { Snapshot } from '../../state/snapshot.js';
import { equal } from '../../value/compare.js';
import { PosternError } from '../../value/errors.js';
import { lookupPath } from '../../value/lookup.js';
import { parseJson } from '../../value/parse-json.js';
import { startsWith } from '../../value/path.js';
import { printJson } from '../../value/print-json.js';
import type { Value } from '../../value/value.js';
import type { LocalDecider } from '../local-decider.js';
import type { Case } from './read-cases.js';

/** How the case fails, or undefined if it passes. A case that nothing could ever allow must not pass as a deny. */
export async function findMismatch(
  { path, input, expect }: Case,
  decider: LocalDecider,
): Promise<string | undefined> {
  try {
    const result = await decider.decide(path, input);
    if (result === undefined && !hasRuleAt(path, decider.snapshot))
      return `nothing is defined at ${printPath(path)}`;
    const missing = missingPolicy(path, decider.snapshot);
    if (missing) return missing;

    const expectsVerdict = (expect === 'allow' || expect === 'deny') && typeof result !== 'string';
    // Through JSON, as a caller gets it: a set is then a sorted list.
    const actual = expectsVerdict
      ? verdictOf(result)
      : result === undefined
        ? result
        : parseJson(printJson(result));
    if (actual !== undefined && equal(actual, expect)) return undefined;
    return `expected ${shown(expect)}, got ${shown(actual ?? result)}${expectsVerdict ? causeOf(result) : ''}`;
  } catch (error) {
    if (!(error instanceof PosternError)) throw error;
    return `${error.code}: ${error.message}`;
  }
}

function hasRuleAt(path: readonly string[], { rules, wasm }: Snapshot): boolean {
  const isRule = (_: string, at: number): boolean =>
    (rules.find(path.slice(0, at + 1))?.rules.length ?? 0) > 0;
  return path.some(isRule) || wasm.some((entrypoint) => startsWith(path, entrypoint.path));
}

function missingPolicy(path: readonly string[], snapshot: Snapshot): string | undefined {
  const { branchPolicy, cedar } = snapshot.modelPolicies;
  if (snapshot.rules.find(path.slice(0, 2)) || hasRuleAt(path, snapshot)) return undefined;
  if (!branchPolicy && startsWith(path, MODEL_PATHS.omnigraph))
    return 'no branch policy is loaded (--branch-policy)';
  return !cedar && startsWith(path, ['cedar', 'access']) ? 'no Cedar policy is loaded' : undefined;
}

function verdictOf(result: Value | undefined): 'allow' | 'deny' | undefined {
  const allow = result === undefined ? false : (lookupPath(result, ['allow']) ?? result);
  return allow === true ? 'allow' : allow === false ? 'deny' : undefined;
}

function causeOf(result: Value | undefined): string {
  const rule = lookupPath(result, ['matched_rule']);
  if (typeof rule === 'string') return ` (by the rule ${rule})`;
  const reason = lookupPath(result, ['reason']);
  return typeof reason === 'string' ? ` (${reason})` : '';
}

function shown(value: Value | undefined): string {
  if (value === undefined) return 'undefined';
  return value === 'allow' || value === 'deny' ? value : printJson(value, { escapeHtml: false });
}
