import type { Sandbox } from '../engines/isolation/sandbox.js';
import type { Role } from '../models/docstore/roles.js';
import { isMain } from '../models/docstore/table.js';
import { ShapeError } from '../models/shape.js';
import type { Value } from '../value/value.js';
import { GateError } from './errors.js';
import { type Facts, withoutStale } from './facts.js';
import type { PolicyVerdict } from './policy.js';
import { Rulebooks } from './rulebook.js';
import type { GateSettings } from './settings.js';
import type { Main } from './source.js';

interface Merge {
  readonly repo: string;
  readonly branch: string;
  readonly actor: string | undefined;
  readonly role: Role | undefined;
  readonly facts: Facts;
}

export type Verdict = {
  readonly mergeable: boolean;
  readonly policies: PolicyVerdict[];
  /** Whether `main` has no gates yet. */
  readonly bootstrap: boolean;
  readonly draft: boolean;
  readonly repo: string;
  readonly branch: string;
  readonly actor: string | null;
  /** The revision of `main` that judged: a commit id, or a number for pushed files. */
  readonly main_revision: string;
};

/** The name of a branch that could be merged into `main`. */
export function readSideBranch(name: Value | undefined): string {
  if (typeof name !== 'string' || !/^[^\0-\x1f\x7f]+$/.test(name))
    throw new ShapeError('branch', 'a name, without control characters');
  if (isMain(name)) throw new GateError('invalid_parameter', 'main cannot be merged into itself');
  return name;
}

export function pathsRequired(): GateError {
  return new GateError(
    'invalid_parameter',
    'changed_paths is required, since no git repository can supply it',
  );
}

/** Judges merges by the gates on `main`. It has no fail mode: whatever goes wrong is an error. */
export class MergeGate {
  readonly #rulebooks: Rulebooks;
  readonly #dropStale: boolean;

  constructor(sandbox: Sandbox, settings: Pick<GateSettings, 'gateCacheBytes' | 'dropStale'>) {
    this.#rulebooks = new Rulebooks(sandbox, settings.gateCacheBytes);
    this.#dropStale = settings.dropStale;
  }

  async judge(main: Main, { repo, branch, actor, role, facts }: Merge): Promise<Verdict> {
    const paths = facts.changed_paths ?? (await main.changedPaths?.(branch));
    if (!paths) throw pathsRequired();
    const { gates, owners } = await this.#rulebooks.of(repo, main);
    const input = {
      ...(this.#dropStale ? withoutStale(facts) : facts),
      changed_paths: paths,
      actor: actor ?? '',
      actor_roles: role ? [role] : [],
      action: 'merge',
      repo,
      branch,
      owners: gates.length > 0 ? owners.governing(paths) : {},
    };
    const policies: PolicyVerdict[] = [];
    // One at a time, so that none spends its deadline in the queue behind another.
    for (const gate of gates) policies.push(await gate.judge(input));
    return {
      mergeable: !facts.draft && policies.every(({ pass }) => pass),
      policies,
      bootstrap: gates.length === 0,
      draft: facts.draft,
      repo,
      branch,
      actor: actor ?? null,
      main_revision: main.revision,
    };
  }
}
