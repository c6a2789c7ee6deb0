#!/usr/bin/env node
import { Command } from 'commander';
import { PosternError } from '../value/errors.js';
import { VERSION } from '../value/version.js';
import { expandShortFlags } from './flags.js';

interface CommandEntry {
  /** The name, then any aliases. */
  readonly names: readonly [string, ...string[]];
  readonly summary: string;
  /** `define` adds the arguments, the flags and the action. An action fails by throwing a `PosternError`. */
  load(): Promise<{ define(command: Command): void }>;
}

const COMMANDS: readonly CommandEntry[] = [
  { names: ['run'], summary: 'serve decisions', load: () => import('./run.js') },
  {
    names: ['explain'],
    summary: 'say why a decision came out as it did',
    load: () => import('./explain.js'),
  },
  {
    names: ['diff'],
    summary: 'find the logged decisions that new policies would flip',
    load: () => import('./diff.js'),
  },
  {
    names: ['policy'],
    summary: "validate, test and explain, under OmniGraph's names",
    load: () => import('./policy.js'),
  },
  { names: ['gate'], summary: 'run the merge gates of a git repository', load: () => import('./gate.js') },
  { names: ['roles'], summary: "manage a repository's roles on a server", load: () => import('./roles.js') },
  {
    names: ['store'],
    summary: 'export and import what the API has written',
    load: () => import('./store.js'),
  },
  { names: ['health'], summary: 'check that a running server answers', load: () => import('./health.js') },
  { names: ['eval'], summary: 'evaluate a Rego query', load: () => import('./eval.js') },
  {
    names: ['check', 'validate'],
    summary: 'report every error in policies and data',
    load: () => import('./check.js'),
  },
  { names: ['test'], summary: 'run the tests of policies', load: () => import('./test.js') },
];

const program = new Command('postern')
  .description("A policy decision server that speaks OPA's protocol")
  .version(VERSION)
  .addHelpText('after', '\nExample:\n  postern run --unauthenticated --watch policies/');

const words = process.argv.slice(2);
const wanted = words[0] === 'help' ? words[1] : words[0];
for (const { names, summary, load } of COMMANDS) {
  const command = program.command(names[0]).aliases(names.slice(1)).description(summary);
  // Only the command that will run is loaded, so none pays at start-up for the others.
  if (wanted !== undefined && names.includes(wanted)) (await load()).define(command);
}

try {
  await program.parseAsync(expandShortFlags(words, program), { from: 'user' });
} catch (error) {
  if (!(error instanceof PosternError)) throw error;
  program.error(`error: ${error.message}`);
}
