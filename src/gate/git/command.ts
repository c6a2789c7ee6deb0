import { execFile } from 'node:child_process';
import { existsSync } from 'node:fs';
import { devNull } from 'node:os';
import { join, resolve } from 'node:path';
import { GateError } from '../errors.js';

const TIMEOUT_MS = 60_000;
const MAX_OUTPUT_BYTES = 2 ** 28;

// Whoever can push has a say in the repository, so it may neither run a program nor stand one object for another.
const OPTIONS = ['--no-replace-objects', '-c', 'core.useReplaceRefs=false', '-c', 'core.fsmonitor=false'];
const ENVIRONMENT = {
  GIT_ALLOW_PROTOCOL: '',
  GIT_NO_LAZY_FETCH: '1',
  GIT_GRAFT_FILE: '',
  GIT_CONFIG_NOSYSTEM: '1',
  GIT_CONFIG_GLOBAL: devNull,
  LC_ALL: 'C',
};

interface RunOptions {
  readonly input?: string;
  /** Takes the exit status 1, by which some commands say that they found nothing, for empty output. */
  readonly mayFindNothing?: boolean;
}

/**
 * Runs a plumbing command on the repository at `path`, bare or not. None of the caller's variables, such as the
 * `GIT_DIR` of a hook, reaches it.
 */
export function runGit(path: string, args: readonly string[], options: RunOptions = {}): Promise<Buffer> {
  // Left to search, git would settle for any repository above a folder that is none.
  const gitDir = resolve(existsSync(join(path, '.git')) ? join(path, '.git') : path);
  const env = { PATH: process.env.PATH, ...ENVIRONMENT };
  const limits = { timeout: TIMEOUT_MS, maxBuffer: MAX_OUTPUT_BYTES };
  return new Promise((succeed, fail) => {
    const words = [`--git-dir=${gitDir}`, ...OPTIONS, ...args];
    const child = execFile('git', words, { env, encoding: 'buffer', ...limits }, (error, stdout, stderr) => {
      const complaint = stderr.toString().trim().split('\n').at(-1);
      if (!error || (options.mayFindNothing && error.code === 1 && !complaint)) return succeed(stdout);
      const cause = error.code === 'ENOENT' ? 'git is not installed' : complaint || describeEnd(error);
      fail(unreadable(`git ${args[0]}: ${cause}`));
    });
    child.stdin?.on('error', () => {}).end(options.input);
  });
}

function describeEnd({ killed, code }: { killed?: boolean; code?: unknown }): string {
  return killed ? `no end in ${TIMEOUT_MS / 1000} s` : `ended with ${String(code)}`;
}

export function unreadable(fault: string): GateError {
  return new GateError('source_unreadable', `the git repository cannot be read: ${fault}`);
}

/** The records of output that ends each with a NUL or a newline. */
export function recordsOf(output: Buffer, end: '\0' | '\n'): string[] {
  return output.toString().split(end).slice(0, -1);
}
