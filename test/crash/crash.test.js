import { spawnSync } from 'node:child_process';
import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { needs } from '../support/oracle.js';
import { startServer } from '../support/server.js';
import { folderWith } from '../support/state.js';
import { killUnderWrites } from './kill.js';
import { Ledger } from './ledger.js';

const ROOM = 1 << 20;

const succeeds = (command, ...args) => spawnSync(command, args).status === 0;

/** A small file system, or else a limit on the size of the server's files. Undefined if neither can be had. */
function smallDisk(t) {
  const folder = folderWith();
  if (succeeds('mount', '-t', 'tmpfs', '-o', 'size=32m', 'tmpfs', folder)) {
    t.teardown(() => succeeds('umount', '--lazy', folder));
    const ballast = join(folder, 'ballast');
    return {
      folder,
      fill: () => writeFileSync(ballast, Buffer.alloc(31 * ROOM)),
      free: () => rmSync(ballast),
    };
  }
  if (!succeeds('prlimit', '--version')) return undefined;
  const limit = (size) => (server) => succeeds('prlimit', `--pid=${server.pid}`, `--fsize=${size}:`);
  return { folder, fill: limit(ROOM), free: limit('unlimited') };
}

t.test('kill -9 under writes loses nothing acknowledged, and half-applies nothing', async (t) => {
  const counts = await killUnderWrites(t, 4, 1);
  t.equal(counts.foundWhole + counts.foundAbsent, 16, 'each kill met a write of each client');
});

const disk = smallDisk(t);

t.test('a full disk refuses writes, and loses nothing', needs({ 'mount or prlimit': disk }), async (t) => {
  const flags = [`--store=sqlite:${join(disk.folder, 'postern.db')}`];
  const ledger = new Ledger();
  const server = await startServer(t, flags);
  disk.fill(server);
  const refusals = await ledger.writeUntilFailure(() => server);
  t.match(refusals, Array(4).fill({ status: 503, json: { code: 'store_unavailable', message: /disk/ } }));
  await server.waitForLog(/^a write failed: .*disk/);
  await ledger.audit(server);
  t.ok(ledger.counts.acknowledged > 0);
  t.equal(ledger.counts.foundWhole, 0, 'a refused write is not in force');

  disk.free(server);
  t.equal((await server.request('/v1/data/later', { method: 'PUT', body: '1' })).status, 204);
  await server.stop('SIGKILL');
  const restarted = await startServer(t, flags);
  await ledger.audit(restarted);
  t.same(await restarted.decide('later', {}), { result: 1 });
  t.comment(JSON.stringify(ledger.counts));
});
