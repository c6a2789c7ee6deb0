import { setTimeout as sleep } from 'node:timers/promises';
import type { Command } from 'commander';
import type { Logger } from 'pino';
import { mergeSettings } from '../settings/merge.js';
import { VERSION } from '../value/version.js';
import { addFlags } from './flags.js';
import { LogOutput } from './log-output.js';
import { createLogger } from './logger.js';
import { type RunSettings, runSettings } from './run-settings.js';
import { openServer } from './server.js';

const HELP = `
Each flag is also a variable (POSTERN_CACHE_TTL) and a key of the config file (cache_ttl).

Example:
  postern run --tokens-file tokens.yaml --addr :8181 --watch policies/`;

export function define(command: Command): void {
  const flags = addFlags(command, runSettings);
  command
    .argument('[paths...]', 'folders, policy and data files, and bundles')
    .addHelpText('after', HELP)
    .action((paths: string[]) => run(paths, mergeSettings(runSettings, { flags, environment: process.env })));
}

async function run(paths: readonly string[], settings: RunSettings): Promise<void> {
  const output = new LogOutput(process.stderr);
  try {
    await serveUntilStopped(paths, settings, createLogger(settings, output));
  } finally {
    await output.flush();
  }
  // Work for callers who have gone, such as a call upstream, is not worth waiting for.
  process.exit(0);
}

async function serveUntilStopped(
  paths: readonly string[],
  settings: RunSettings,
  log: Logger,
): Promise<void> {
  const server = await openServer(paths, settings, log);
  const stopping = stopSignal();
  log.info({ addrs: server.urls, version: VERSION }, 'Listening.');

  log.info({ signal: await stopping }, 'Shutting down...');
  await sleep(settings.shutdownWaitSeconds * 1000);
  await server.close();
  log.info('Server shutdown.');
}

/** Later signals change nothing: npm and a terminal each pass on the same Ctrl-C. */
function stopSignal(): Promise<NodeJS.Signals> {
  return new Promise((resolve) => process.on('SIGTERM', resolve).on('SIGINT', resolve));
}
