import { setTimeout as sleep } from 'node:timers/promises';
import type { Command } from 'commander';
import { VERSION } from '../value/version.js';
import { addFlags } from './flags.js';
import { LogOutput } from './log-output.js';
import { createLogger, createRecordWriter } from './logger.js';
import { readRunSettings, runSettings } from './run-settings.js';
import type { Server } from './server.js';
import type { PrimaryOptions } from './workers/primary.js';

const HELP = `
Each flag is also a variable (POSTERN_CACHE_TTL) and a key of the config file (cache_ttl).

Example:
  postern run --tokens-file tokens.yaml --addr :8181 --watch policies/`;

export function define(command: Command): void {
  const flags = addFlags(command, runSettings);
  command
    .argument('[paths...]', 'folders, policy and data files, and bundles')
    .addHelpText('after', HELP)
    .action((paths: string[]) => run(paths, flags));
}

async function run(paths: readonly string[], flags: ReadonlyMap<string, readonly string[]>): Promise<void> {
  const { settings, config } = readRunSettings(flags);
  const output = new LogOutput(process.stderr);
  try {
    const outputs = {
      log: createLogger(settings, output),
      writeRecord: createRecordWriter(settings, output),
    };
    const open =
      settings.processCount > 1
        ? (await import('./workers/primary.js')).openPrimary
        : (await import('./server.js')).openServer;
    await serveUntilStopped(open, { paths, flags, settings, config, ...outputs });
  } finally {
    await output.flush();
  }
  // Work for callers who have gone, such as a call upstream, is not worth waiting for.
  process.exit(0);
}

async function serveUntilStopped(
  open: (options: PrimaryOptions) => Promise<Server>,
  options: PrimaryOptions,
): Promise<void> {
  const { settings, log } = options;
  const opening = open(options);
  // A SIGHUP that comes during start-up waits for it, where it would otherwise end the process.
  process.on('SIGHUP', () =>
    opening.then(
      (server) => server.reload(),
      () => {},
    ),
  );
  const server = await opening;
  const stopping = stopSignal();
  log.info({ addrs: server.urls, 'diagnostic-addrs': server.diagnosticUrls, version: VERSION }, 'Listening.');

  log.info({ signal: await stopping }, 'Shutting down...');
  await sleep(settings.shutdownWaitSeconds * 1000);
  await server.close();
  log.info('Server shutdown.');
}

/** Later signals change nothing: npm and a terminal each pass on the same Ctrl-C. */
function stopSignal(): Promise<NodeJS.Signals> {
  return new Promise((resolve) => process.on('SIGTERM', resolve).on('SIGINT', resolve));
}
