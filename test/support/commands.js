import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { opa } from './oracle.js';

const MAIN = fileURLToPath(import.meta.resolve('#postern/cli/main.js'));

export const FIXTURES = join(import.meta.dirname, '../fixtures');

function run(file, args, cwd, stdin = '') {
  return new Promise((resolve) => {
    const env = { ...process.env, NODE_OPTIONS: '' };
    const child = execFile(file, args, { cwd, env }, (_, stdout, stderr) =>
      resolve({ status: child.exitCode, stdout, stderr }),
    );
    // A command that does not read its input may have closed it already.
    child.stdin.on('error', () => {}).end(stdin);
  });
}

/** Runs commands in a folder. Each takes arguments and standard input, and gives `{ status, stdout, stderr }`. */
export function commandsIn(cwd) {
  const postern = (args, stdin) => run(process.execPath, [MAIN, ...args], cwd, stdin);
  const both = (args, stdin) => Promise.all([postern(args, stdin), run(opa, args, cwd, stdin)]);
  return { postern, both };
}
