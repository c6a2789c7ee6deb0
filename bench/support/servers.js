import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';

const SERVER_CORE = '0';
const MS_PER_TICK = 10;

const pathOf = (specifier) => fileURLToPath(import.meta.resolve(specifier));

/** A contender is a name and the command that serves on a port. */
export const parseOnly = {
  name: 'Fastify, parse only',
  command: (port) => [process.execPath, pathOf('./parse-only.js'), String(port)],
};

/** Postern with its defaults, but for request logs and the cache. `args` can turn them on again. */
export function postern(name, args = []) {
  const fixed = ['run', '--unauthenticated', '--log-level=error', '--cache-ttl=0'];
  return {
    name,
    command: (port) => [
      process.execPath,
      pathOf('#postern/cli/main.js'),
      ...fixed,
      `--addr=127.0.0.1:${port}`,
      ...args,
    ],
  };
}

/** Starts a contender on the servers' core, and waits until it is healthy. */
export async function start({ name, command }) {
  const port = await freePort();
  const url = `http://127.0.0.1:${port}`;
  const startedAt = performance.now();
  const child = spawn('taskset', ['-c', SERVER_CORE, ...command(port)], {
    stdio: ['ignore', 'ignore', 'inherit'],
  });
  const exited = once(child, 'exit');
  const isHealthy = () =>
    fetch(`${url}/health`).then(
      (reply) => reply.ok,
      () => false,
    );
  while (!(await isHealthy())) {
    if (child.exitCode !== null || child.signalCode !== null) throw new Error(`${name} did not start`);
    await sleep(5);
  }
  const proc = (file) => readFileSync(`/proc/${child.pid}/${file}`, 'utf8');
  return {
    name,
    url,
    readyMs: performance.now() - startedAt,
    residentMb: () => Number(/VmRSS:\s*(\d+)/.exec(proc('status'))[1]) / 1024,
    cpuMs() {
      const [userTicks, systemTicks] = proc('stat').split(') ')[1].split(' ').slice(11, 13);
      return (Number(userTicks) + Number(systemTicks)) * MS_PER_TICK;
    },
    async stop() {
      child.kill();
      await exited;
    },
  };
}

async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}
