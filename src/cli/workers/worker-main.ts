import type { RemoteBundles } from '../../state/remote/remote-bundles.js';
import { LogOutput } from '../log-output.js';
import { createLogger, createRecordWriter } from '../logger.js';
import { readRunSettings } from '../run-settings.js';
import { type LocalServer, openServer } from '../server.js';
import { Channel } from './channel.js';
import type { Assignment, PrimaryMethods, WorkerMethods } from './protocol.js';
import { sharedLogFile, sharedStderr, sharedStore } from './shared-parts.js';

// The program of a worker: a whole server, but for its addresses, its store and its log files.

/** The primary asks for nothing else until `open` has resolved. */
let server: LocalServer;
let onStoreChange: () => void;

const methods: WorkerMethods = {
  open,
  adopt: ({ listener, isSecure }, socket) => socket && server.listeners[listener]!.adopt(socket, isSecure),
  ping() {},
  catchUp: () => server.services.state.holder.catchUp(),
  noteChange: () => onStoreChange(),
  pollBundle: (name) => server.services.state.remoteBundles.hurry(name),
  collectMetrics: () => server.services.monitor.collectAll(),
  reload: async (part) => void (await server.reloads[part]!()),
  async close() {
    await server.close();
    await output.flush();
    process.exit(0);
  },
};
const primary = new Channel<PrimaryMethods>(process as Required<NodeJS.Process>, methods);
const output = new LogOutput(sharedStderr(primary));

async function open({ number, instanceId, paths, flags, config }: Assignment): Promise<string[]> {
  const { settings } = readRunSettings(flags, config);
  const log = createLogger(settings, output).child({ worker: number });
  const shared = {
    instanceId,
    isSilent: number > 1,
    store: sharedStore(primary, (listener) => (onStoreChange = listener)),
    logFile: settings.decisionLogFile === undefined ? undefined : sharedLogFile(primary),
    gatherMetrics: () => primary.call('gatherMetrics'),
  };
  try {
    const writeRecord = createRecordWriter(settings, output);
    server = await openServer({ paths, settings, config, log, writeRecord, shared });
  } finally {
    await output.flush();
  }
  tellOfBundles(server.services.state.remoteBundles);
  return Object.keys(server.reloads);
}

function tellOfBundles(bundles: RemoteBundles): void {
  const tellIfReady = (): void => void (bundles.isReady && primary.call('noteBundlesReady'));
  tellIfReady();
  bundles.onEvent(({ outcome, status, wasHurried }) => {
    if (outcome !== 'activated') return;
    tellIfReady();
    // With a service that gives no tags, every poll activates, and workers would hurry each other for ever.
    if (!wasHurried) void primary.call('noteNewBundle', status.name);
  });
}

// A terminal or a service manager signals every process of the server, and the primary acts for them all.
process.on('SIGINT', () => {}).on('SIGHUP', () => {});
process.on('SIGTERM', () => void primary.call('retire'));
// Without the primary, no write would reach this worker.
process.on('disconnect', () => process.exit(1));
if (!process.connected) process.exit(1);
