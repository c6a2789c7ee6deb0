import { deepStrictEqual } from 'node:assert';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { seededRandom } from '../support/random.js';
import { startServer } from '../support/server.js';
import { folderWith, until } from '../support/state.js';
import { Ledger } from './ledger.js';

const LONGEST_LIFE_MS = 400;

/** Kills a server on SQLite under writes again and again, and audits each time it is back. Gives the counts. */
export async function killUnderWrites(t, kills, seed) {
  const random = seededRandom(seed);
  const flags = [`--store=sqlite:${join(folderWith(), 'postern.db')}`];
  const ledger = new Ledger();
  for (let kill = 0; ; kill++) {
    const server = await startServer(t, flags);
    await ledger.audit(server);
    if (kill === kills) return ledger.counts;
    const before = ledger.counts.acknowledged;
    const writing = ledger.writeUntilFailure(() => server);
    await until(() => ledger.counts.acknowledged > before);
    await sleep(random.below(LONGEST_LIFE_MS));
    await server.stop('SIGKILL');
    deepStrictEqual(await writing, []);
  }
}
