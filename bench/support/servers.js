import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, openSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { opa } from '../../test/support/oracle.js';
import { medians } from './figures.js';
import { scratch } from './options.js';
import { freePort } from '../../test/support/free-port.js';

const SERVER_CORE = '0';
const MS_PER_TICK = 10;

const pathOf = (specifier) => fileURLToPath(import.meta.resolve(specifier));

export const POSTERN = [process.execPath, pathOf('#postern/cli/main.js')];

export function opaCommand() {
  if (!opa) throw new Error('this section needs opa on the PATH, or OPA_BIN');
  return opa;
}

// A contender is a `name` and the `command` that serves on a port. It may have `cores`, a `healthPath`, a `stderrFile`,
// and `prepare(server)` for what must be sent to it first.

export const parseOnly = {
  name: 'parse-only',
  command: (port) => [process.execPath, pathOf('./parse-only.js'), String(port)],
  decides: false,
};

/** Postern with its defaults, but for request logs and the cache. */
export function postern(args = [], { hasCache = false } = {}) {
  const fixed = ['run', '--unauthenticated', '--log-level=error', ...(hasCache ? [] : ['--cache-ttl=0'])];
  return { name: 'Postern', command: (port) => [...POSTERN, ...fixed, `--addr=127.0.0.1:${port}`, ...args] };
}

/** OPA with its defaults, but for request logs and its call home. */
export function opaServer(args = []) {
  const fixed = ['run', '--server', '--skip-version-check', '--log-level=error'];
  return { name: 'OPA', command: (port) => [opaCommand(), ...fixed, `--addr=127.0.0.1:${port}`, ...args] };
}

/** Starts an object of contenders, and gives `use` the running servers under the same keys. */
export async function withServers(contenders, use) {
  const servers = {};
  try {
    for (const [key, contender] of Object.entries(contenders)) servers[key] = await start(contender);
    return await use(servers);
  } finally {
    await Promise.all(Object.values(servers).map((server) => server.stop()));
  }
}

/** Runs `measure` on each member of an object in turn, `count` times over, and gives the medians by key. */
export async function alternate(members, count, measure) {
  const runs = Object.keys(members).map((key) => [key, []]);
  for (let round = 0; round < count; round++)
    for (const [key, figures] of runs) figures.push(await measure(members[key]));
  return Object.fromEntries(runs.map(([key, figures]) => [key, medians(figures)]));
}

/** The time until each contender is healthy, and its memory after `settle(server)`. Each runs alone. */
export function compareStarts(contenders, count, settle) {
  return alternate(contenders, count, (contender) =>
    withServers({ server: contender }, async ({ server }) => {
      await settle?.(server);
      return {
        readyMs: server.readyMs,
        residentMb: server.memoryMb('VmRSS'),
        peakMb: server.memoryMb('VmHWM'),
      };
    }),
  );
}

/** Starts a contender on the servers' core, in an empty folder, and waits until it is healthy. */
async function start(contender) {
  const cwd = mkdtempSync(join(scratch, 'server-'));
  const { name, command, healthPath = '/health', stderrFile = join(cwd, 'stderr'), prepare } = contender;
  const port = await freePort();
  const url = `http://127.0.0.1:${port}`;
  const startedAt = performance.now();
  const child = spawn('taskset', ['-c', contender.cores ?? SERVER_CORE, ...command(port)], {
    cwd,
    stdio: ['ignore', 'ignore', openSync(stderrFile, 'a')],
  });
  const exited = once(child, 'exit');
  while (!(await isHealthy(url + healthPath))) {
    if (child.exitCode !== null || child.signalCode !== null)
      throw new Error(`${name} did not start: ${readFileSync(stderrFile)}`);
    await sleep(5);
  }
  const proc = (file) => readFileSync(`/proc/${child.pid}/${file}`, 'utf8');
  const server = {
    ...contender,
    url,
    port,
    readyMs: performance.now() - startedAt,
    memoryMb: (field) => Number(new RegExp(`${field}:\\s*(\\d+)`).exec(proc('status'))[1]) / 1024,
    cpuMs() {
      const [userTicks, systemTicks] = proc('stat').split(') ')[1].split(' ').slice(11, 13);
      return (Number(userTicks) + Number(systemTicks)) * MS_PER_TICK;
    },
    async stop() {
      child.kill('SIGKILL');
      await exited;
    },
  };
  await prepare?.(server);
  return server;
}

/** Leaves no connection behind, so that answers are checked by way of the shortcut, as they are timed. */
export function isHealthy(url) {
  return fetch(url, { headers: { connection: 'close' } }).then(
    (reply) => reply.ok,
    () => false,
  );
}
