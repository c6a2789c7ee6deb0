import type { LoadSettings } from '../../state/load/settings.js';
import { GateError } from '../errors.js';
import { requireTidyPath } from '../paths.js';
import type { Main } from '../source.js';
import { recordsOf, runGit, unreadable } from './command.js';
import { readMainFiles } from './files.js';

const COMMIT_ID = /^([0-9a-f]{40}|[0-9a-f]{64})$/;
/** What git allows in no ref, which covers all that it would read as a pattern or a revision. */
const NEVER_IN_REFS = /[\0-\x20\x7f~^:?*[\\]/;
const DIFF = ['diff-tree', '-r', '-z', '--name-only', '--no-renames', '--ignore-submodules=none'];

/**
 * A git repository on this machine. Names reach git only inside a whole ref, and all else is asked by commit id,
 * so none can be an option or be shadowed by a tag.
 */
export class GitRepository {
  readonly #path: string;
  readonly #settings: LoadSettings;
  readonly #isCheckout: boolean;

  /** In the checkout of a CI job, a branch may also be one of `origin`, `HEAD` or a commit id. */
  constructor(path: string, settings: LoadSettings, { isCheckout = false } = {}) {
    this.#path = path;
    this.#settings = settings;
    this.#isCheckout = isCheckout;
  }

  /** Where `main` is now. */
  async main(): Promise<Main> {
    const commit = await this.commitOf('main');
    if (commit === undefined) throw unreadable('it has no branch main');
    return {
      revision: commit,
      readFiles: () => readMainFiles(this.#path, commit, this.#settings),
      changedPaths: (branch) => this.#changedPaths(commit, branch),
    };
  }

  async commitOf(branch: string): Promise<string | undefined> {
    if (NEVER_IN_REFS.test(branch)) return undefined;
    if (this.#isCheckout && COMMIT_ID.test(branch)) return branch;
    if (this.#isCheckout && branch === 'HEAD')
      return recordsOf(await runGit(this.#path, ['show-ref', '--verify', '--hash', 'HEAD']), '\n')[0];
    const name = branch.replace(/^refs\/heads\//, '');
    const refs = [`refs/heads/${name}`];
    if (this.#isCheckout) refs.push(`refs/remotes/origin/${name.replace(/^origin\//, '')}`);
    const output = await runGit(this.#path, ['for-each-ref', '--format=%(refname) %(objectname)', ...refs]);
    // The listing also has the refs beneath these names, such as main/old.
    const commits = new Map(recordsOf(output, '\n').map((line) => line.split(' ') as [string, string]));
    return refs.map((ref) => commits.get(ref)).find((commit) => commit !== undefined);
  }

  /** From every merge base, since a criss-cross history has several and each may hide a change. */
  async #changedPaths(main: string, branch: string): Promise<string[]> {
    const head = await this.commitOf(branch);
    if (head === undefined)
      throw new GateError('not_found', `the git repository has no branch ${JSON.stringify(branch)}`);
    const output = await runGit(this.#path, ['merge-base', '--all', main, head], { mayFindNothing: true });
    const bases = recordsOf(output, '\n');
    if (bases.length === 0) {
      const advice = 'give changed_paths, or fetch the whole history if the clone is shallow';
      throw new GateError(
        'invalid_parameter',
        `${JSON.stringify(branch)} and main share no commit: ${advice}`,
      );
    }
    const paths = new Set<string>();
    for (const base of bases)
      for (const path of recordsOf(await runGit(this.#path, [...DIFF, base, head]), '\0')) paths.add(path);
    for (const path of paths) requireTidyPath(path, 'the branch');
    return [...paths];
  }
}
