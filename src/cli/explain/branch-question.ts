import { UpstreamClient } from '../../engines/upstream-client.js';
import { UpstreamEngine } from '../../engines/upstream-engine.js';
import type { BranchRequest } from '../../models/omnigraph/branch-policy.js';
import { consultedRules, outcomeOfRule } from '../../models/omnigraph/explain-rules.js';
import { MODEL_PATHS } from '../../models/paths.js';
import { PosternError } from '../../value/errors.js';
import { isPlainObject, type PlainObject, type Value } from '../../value/value.js';
import { findBranchPolicies } from '../branch-policy-files.js';
import { withLocalDecider } from '../local-decider.js';
import type { RunSettings } from '../run-settings.js';

/** The decision on a request by the policy in some files, with what each rule made of it. */
export function explainLocally(
  paths: readonly string[],
  request: BranchRequest,
  settings: RunSettings,
): Promise<PlainObject> {
  const found = settings.branchPolicy === undefined ? findBranchPolicies(paths, settings) : [];
  if (found.length > 1)
    throw new PosternError('usage', `choose one of ${found.join(' and ')} with --branch-policy`);
  const branchPolicy = settings.branchPolicy ?? found[0];
  if (branchPolicy === undefined)
    throw new PosternError('usage', 'name a policy with --branch-policy, or a --server');

  return withLocalDecider({ paths: [] }, { branchPolicy }, async ({ decide, snapshot }) => {
    const input = inputOf(request);
    const decision = asDecision(await decide(MODEL_PATHS.omnigraph, input));
    const policy = snapshot.modelPolicies.branchPolicy!;
    const rules = consultedRules(policy, decision.code).map((rule) => ({
      id: rule.id,
      outcome: outcomeOfRule(rule, policy, request),
    }));
    return { ...input, ...decision, rules };
  });
}

/** No actor is sent: the server takes it from the token. */
export async function explainRemotely(
  server: string,
  token: string | undefined,
  request: BranchRequest,
  settings: RunSettings,
): Promise<PlainObject> {
  if (!/^(https?|unix):\/\//.test(server) || !URL.canParse(server)) {
    throw new PosternError('usage', '--server must be an http://, https:// or unix:/// URL');
  }
  const limits = { timeoutMs: settings.upstreamTimeoutMs, maxReplyBytes: settings.upstreamMaxReplyBytes };
  const engine = new UpstreamEngine(new UpstreamClient(new URL(server), limits, token));
  const input = inputOf({ ...request, actor: undefined });
  const query = {
    path: MODEL_PATHS.omnigraph,
    input,
    strictBuiltinErrors: false,
    caller: { mayDelegate: false },
  };
  return { ...input, ...asDecision((await engine.evaluate(query)).result) };
}

function inputOf({ actor, action, branch, targetBranch }: BranchRequest): PlainObject {
  const fields = Object.entries({ actor, action, branch, target_branch: targetBranch });
  return Object.fromEntries(fields.filter(([, value]) => value !== undefined)) as PlainObject;
}

function asDecision(result: Value | undefined): PlainObject {
  if (isPlainObject(result) && typeof result.allow === 'boolean') return result;
  throw new PosternError('no_decision', 'omnigraph/access did not answer with a decision');
}
