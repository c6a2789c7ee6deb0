import { hasFacts } from '../../gate/facts.js';
import { readSideBranch, type Verdict } from '../../gate/merge-gate.js';
import type { Repos } from '../../gate/repos.js';
import { deleteRole, listRoles, setRole } from '../../gate/role-changes.js';
import type { Visit } from '../../gate/visit.js';
import type { PlainObject } from '../../value/value.js';

interface Call {
  readonly repos: Repos;
  readonly visit: Visit;
  /** The identity or the branch in the path. */
  readonly name: string;
  /** Throws if the body is no object. */
  body(): PlainObject;
}

export interface Outcome {
  readonly status?: number;
  /** Without one, the reply is a 204. */
  readonly document?: PlainObject;
  readonly verdict?: Verdict;
}

interface Operation {
  readonly method: string;
  /** What follows `/-/`. The part in braces may hold slashes. */
  readonly template: string;
  /** Whether it gives a verdict. Only then may a delegate name the actor. */
  readonly isDelegable?: boolean;
  run(call: Call): Promise<Outcome | void>;
}

export const OPERATIONS: readonly Operation[] = [
  { method: 'GET', template: 'roles', run: async ({ visit }) => ({ document: { roles: listRoles(visit) } }) },
  {
    method: 'PUT',
    template: 'roles/{identity}',
    run: async ({ visit, name, body }) => ({ document: await setRole(visit, name, body().role) }),
  },
  { method: 'DELETE', template: 'roles/{identity}', run: ({ visit, name }) => deleteRole(visit, name) },
  {
    method: 'POST',
    template: 'commit',
    run: async ({ repos, visit, body }) => ({ document: { kept: await repos.commit(visit, body()) } }),
  },
  {
    method: 'PUT',
    template: 'branch/{branch}',
    run: async ({ repos, visit, name, body }) => ({
      document: await repos.recordFacts(visit, readSideBranch(name), body()),
    }),
  },
  {
    method: 'PATCH',
    template: 'branch/{branch}',
    run: async ({ repos, visit, name, body }) => ({
      document: await repos.setDraft(visit, readSideBranch(name), body().draft),
    }),
  },
  {
    method: 'DELETE',
    template: 'branch/{branch}',
    run: ({ repos, visit, name }) => repos.forgetFacts(visit, readSideBranch(name)),
  },
  {
    method: 'GET',
    template: 'branch/{branch}/status',
    isDelegable: true,
    run: async ({ repos, visit, name }) => dryRun(await repos.judgeRecorded(visit, readSideBranch(name))),
  },
  {
    method: 'POST',
    template: 'branch/{branch}/status',
    isDelegable: true,
    run: async ({ repos, visit, name, body }) =>
      dryRun(await repos.judge(visit, readSideBranch(name), body())),
  },
  {
    method: 'POST',
    template: 'merge',
    isDelegable: true,
    run: async ({ repos, visit, body }) =>
      merge(await repos.judge(visit, readSideBranch(body().branch), hasFacts(body()) ? body() : undefined)),
  },
];

const PATTERNS = OPERATIONS.map(
  ({ template }) => new RegExp(`^${template.replace(/\{\w+\}/, '(.+)')}$`, 's'),
);

export function findOperation(
  method: string,
  path: string,
): { operation: Operation; name: string } | undefined {
  const wanted = method === 'HEAD' ? 'GET' : method;
  for (const [at, operation] of OPERATIONS.entries()) {
    const match = operation.method === wanted && PATTERNS[at]!.exec(path);
    if (match) return { operation, name: match[1] ?? '' };
  }
  return undefined;
}

function dryRun(verdict: Verdict): Outcome {
  return { verdict, document: verdict };
}

function merge(verdict: Verdict): Outcome {
  const refusal = (status: number, code: string, message: string): Outcome => ({
    status,
    verdict,
    document: { code, message, ...verdict },
  });
  const faults = verdict.policies.flatMap(({ name, pass, reason }) => (pass ? [] : `${name}: ${reason}`));
  if (faults.length > 0) return refusal(403, 'merge_blocked', faults.join('; '));
  return verdict.mergeable ? dryRun(verdict) : refusal(409, 'branch_is_draft', 'a draft cannot be merged');
}
