import { execFileSync } from 'node:child_process';
import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { devNull } from 'node:os';
import { dirname, join } from 'node:path';
import { shortTempFolder } from './server.js';

/** Keeps the machine's git configuration, and the project's own repository, out of a test. */
export const GIT_ENVIRONMENT = {
  PATH: process.env.PATH,
  GIT_CONFIG_GLOBAL: devNull,
  GIT_CONFIG_NOSYSTEM: '1',
  GIT_AUTHOR_NAME: 'Test',
  GIT_AUTHOR_EMAIL: 'test@example.com',
  GIT_COMMITTER_NAME: 'Test',
  GIT_COMMITTER_EMAIL: 'test@example.com',
};

/** A new repository whose `main` has these files. */
export function createRepository(t, files) {
  const path = shortTempFolder(t);
  const git = (...args) =>
    execFileSync('git', args, { cwd: path, env: GIT_ENVIRONMENT, encoding: 'utf8', stdio: 'pipe' }).trim();

  /** Commits to a branch, which starts from `main` if it is new. A file is text, bytes, a function of its path, or null. */
  function commit(branch, changes) {
    const ref = `refs/heads/${branch}`;
    const known = git('for-each-ref', '--format=%(refname)').split('\n');
    const start = [ref, 'refs/heads/main'].find((name) => known.includes(name));
    if (start) git('checkout', '--quiet', '--force', '--detach', start);
    for (const [name, content] of Object.entries(changes)) {
      const file = join(path, name);
      rmSync(file, { recursive: true, force: true });
      if (content === null) continue;
      mkdirSync(dirname(file), { recursive: true });
      if (typeof content === 'function') content(file);
      else writeFileSync(file, content);
    }
    git('add', '--all');
    git('commit', '--quiet', '--allow-empty', '--message=Change');
    git('update-ref', ref, 'HEAD');
    return git('rev-parse', 'HEAD');
  }

  git('init', '--quiet', '--initial-branch=main');
  commit('main', files);
  return { path, git, commit };
}
