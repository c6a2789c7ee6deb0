import type { Sandbox } from '../engines/isolation/sandbox.js';
import { isMain } from '../models/docstore/table.js';
import { requiredBoolean, ShapeError } from '../models/shape.js';
import type { LoadSettings } from '../state/load/settings.js';
import type { StoredState } from '../state/store/stored-state.js';
import { messageOf } from '../value/errors.js';
import type { PlainObject, Value } from '../value/value.js';
import { GateError } from './errors.js';
import { type Facts, readFacts } from './facts.js';
import { GitRepository } from './git/repository.js';
import { MergeGate, pathsRequired, type Verdict } from './merge-gate.js';
import { entriesOfCommit, pushedMain } from './pushed-source.js';
import type { GateSettings } from './settings.js';
import type { Visit } from './visit.js';

/** Maps branches to their facts. */
const factsNamespace = (repo: string): string => `branches/${repo}`;

function recordedFacts(stored: StoredState, repo: string, branch: string): Facts | undefined {
  return stored.get(factsNamespace(repo), branch) as Facts | undefined;
}

function unknownBranch(branch: string): GateError {
  return new GateError('not_found', `no facts are recorded for the branch ${JSON.stringify(branch)}`);
}

/** The files on `main`, the facts of branches, and the verdicts that follow, for every repository of a server. */
export class Repos {
  readonly #sandbox: Sandbox;
  readonly #settings: LoadSettings;
  readonly #gate: MergeGate;
  readonly #inGit: ReadonlyMap<string, GitRepository>;

  constructor(sandbox: Sandbox, settings: GateSettings & LoadSettings) {
    this.#sandbox = sandbox;
    this.#settings = settings;
    this.#gate = new MergeGate(sandbox, settings);
    this.#inGit = new Map(
      [...settings.gitRepos].map(([repo, path]) => [repo, new GitRepository(path, settings)]),
    );
  }

  /** A repository may yet be mounted or get its first commit, so this is no reason to stop. */
  async warnOfUnreadable(warn: (message: string) => void): Promise<void> {
    for (const [repo, git] of this.#inGit)
      await git.main().catch((error: unknown) => warn(`--repo ${repo}: ${messageOf(error)}`));
  }

  /** Gives the paths that were stored or deleted. */
  async commit(visit: Visit, { branch, files }: PlainObject): Promise<string[]> {
    if (typeof branch !== 'string' || branch === '') throw new ShapeError('branch', 'a name');
    if (!isMain(branch)) return [];
    if (this.#inGit.has(visit.repo))
      throw new GateError('conflict', "this repository's main is read from git (--repo): commit there");
    const entries = entriesOfCommit(visit.repo, files, this.#settings, this.#sandbox);
    await visit.write(() => entries);
    return entries.map(({ key }) => key);
  }

  async recordFacts(visit: Visit, branch: string, body: PlainObject): Promise<Facts> {
    const facts = readFacts(body);
    if (!facts.changed_paths && !this.#inGit.has(visit.repo)) throw pathsRequired();
    await visit.write(() => [{ namespace: factsNamespace(visit.repo), key: branch, value: facts }]);
    return facts;
  }

  async setDraft(visit: Visit, branch: string, given: Value | undefined): Promise<Facts> {
    const { repo } = visit;
    const draft = requiredBoolean(given, 'draft');
    const unrecorded = await this.#factsFromGit(repo, branch);
    let facts!: Facts;
    await visit.write((stored) => {
      const earlier = recordedFacts(stored, repo, branch) ?? unrecorded;
      if (!earlier) throw unknownBranch(branch);
      facts = { ...earlier, draft };
      return [{ namespace: factsNamespace(repo), key: branch, value: facts }];
    });
    return facts;
  }

  forgetFacts(visit: Visit, branch: string): Promise<void> {
    return visit.write((stored) => {
      if (!recordedFacts(stored, visit.repo, branch)) throw unknownBranch(branch);
      return [{ namespace: factsNamespace(visit.repo), key: branch, value: undefined }];
    });
  }

  async judgeRecorded(visit: Visit, branch: string): Promise<Verdict> {
    if (!recordedFacts(visit.stored, visit.repo, branch)) throw unknownBranch(branch);
    return this.judge(visit, branch, undefined);
  }

  /** Judges the facts in `given`, or else the recorded ones. A recorded draft stays one unless `given` says. */
  async judge(
    { repo, actor, role, stored }: Visit,
    branch: string,
    given: PlainObject | undefined,
  ): Promise<Verdict> {
    const recorded = recordedFacts(stored, repo, branch);
    const git = this.#inGit.get(repo);
    // A branch that is only in git has no reviews or checks yet. One that is not there fails when it is read.
    const facts = given ? readFacts(given, recorded?.draft) : (recorded ?? (git && readFacts({})));
    if (!facts) throw unknownBranch(branch);
    const main = git ? await git.main() : pushedMain(stored, repo);
    return this.#gate.judge(main, { repo, branch, actor, role, facts });
  }

  async #factsFromGit(repo: string, branch: string): Promise<Facts | undefined> {
    return (await this.#inGit.get(repo)?.commitOf(branch)) ? readFacts({}) : undefined;
  }
}
