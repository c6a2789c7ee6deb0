import { randomUUID } from 'node:crypto';
import { LocalLineFile } from '../../decision/log/line-file.js';
import { openStore } from '../../state/store/location.js';
import { Turns } from '../../value/turns.js';
import { Parts } from '../parts.js';
import { reloadAll } from '../reload.js';
import type { Server, ServerOptions } from '../server.js';
import { Dispatcher } from './dispatcher.js';
import { MetricTotals } from './metric-totals.js';
import { Pool } from './pool.js';
import type { Assignment, PrimaryMethods } from './protocol.js';
import { StoreHost } from './store-host.js';
import type { Worker } from './worker.js';

export type PrimaryOptions = ServerOptions & Pick<Assignment, 'flags'>;

/** A server of several processes. This one holds the addresses, the store and the log files, and decides nothing. */
export async function openPrimary({ paths, flags, config, settings, log }: PrimaryOptions): Promise<Server> {
  const { decisionLogFile, diagnosticAddresses: addresses } = settings;
  const parts = new Parts();
  const logFile = decisionLogFile === undefined ? undefined : parts.add(new LocalLineFile(decisionLogFile));
  const logFileTurns = new Turns();
  const totals = new MetricTotals();
  const store = parts.add(new StoreHost(openStore(settings.store), () => pool.following));
  // The diagnostic addresses stay open while the workers finish their requests.
  const diagnostic = parts.add(new Dispatcher('diagnostic', () => pool.at('serving', 'closing')));
  const pool: Pool = parts.add(
    new Pool({
      size: settings.processCount,
      assignment: { instanceId: randomUUID(), paths, flags, config },
      log,
      methodsFor,
      // It has read the files as they are now, and all must answer alike.
      prepareReplacement: reload,
      onServing: () => [main, diagnostic].forEach((dispatcher) => dispatcher.dispatchWaiting()),
    }),
  );
  const main = parts.add(new Dispatcher('main', () => pool.at('serving')));

  function methodsFor(worker: Worker): PrimaryMethods {
    return {
      ...store.methodsFor(worker),
      async writeLog(lines) {
        // The first worker gives the warnings of start-up for all.
        if (worker.number > 1 && worker.stage === 'starting') return;
        await new Promise((resolve) => process.stderr.write(lines, resolve));
      },
      openLogFile: () => logFileTurns.take(() => logFile!.open()),
      appendToLogFile: (lines) => logFileTurns.take(() => logFile!.append(lines)),
      gatherMetrics: () => totals.gather(pool),
      noteBundlesReady: () => void (worker.hasBundles = true),
      noteNewBundle(name) {
        for (const other of pool.following) if (other !== worker) void other.ask('pollBundle', name);
      },
      retire: () => pool.retire(worker),
    };
  }

  function reload(): Promise<void> {
    const inAll = (part: string) => () =>
      Promise.all(pool.following.map((worker) => worker.ask('reload', part)));
    return reloadAll(Object.fromEntries(pool.reloadableParts.map((part) => [part, inAll(part)])), log);
  }

  try {
    await pool.open();
    store.relayChanges();
    const diagnosticUrls =
      addresses.length > 0 ? await diagnostic.open({ ...settings, addresses }, log) : undefined;
    const urls = await main.open(settings, log);
    // Workers that get the same signal must still serve through `--shutdown-wait-period`.
    process.once('SIGTERM', () => pool.freeze());
    return { urls, diagnosticUrls, reload, close: () => parts.close() };
  } catch (error) {
    await parts.close();
    throw error;
  }
}
