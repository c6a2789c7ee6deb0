import { join } from 'node:path';
import { opa } from './oracle.js';
import { runPostern, runProgram } from './server.js';

export const FIXTURES = join(import.meta.dirname, '../fixtures');

/** Runs commands in a folder. Each takes arguments and standard input, and gives `{ status, stdout, stderr }`. */
export function commandsIn(cwd) {
  const postern = (args, stdin) => runPostern(args, { cwd, stdin });
  const both = (args, stdin) => Promise.all([postern(args, stdin), runProgram(opa, args, { cwd, stdin })]);
  return { postern, both };
}
