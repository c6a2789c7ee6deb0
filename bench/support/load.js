import { execFile } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { requireEqualAnswers } from './answers.js';
import { rounds, scratch } from './options.js';
import { alternate, isHealthy, withServers } from './servers.js';

const SCRIPT = join(import.meta.dirname, 'bodies.lua');
const CONNECTIONS = 32;
const WARM_UP_REQUESTS = 30_000;
const LONGEST_WARM_UP_SECONDS = 6;

let runCount = 0;

/**
 * Sends `traffic` to an object of contenders in alternating rounds, and gives each one's median `rate` and
 * `cpuMicroseconds` a request. `check(servers, traffic)` runs before any timing, and throws at a wrong answer.
 */
export function compareRates(contenders, traffic, { check = requireEqualAnswers } = {}) {
  return withServers(contenders, async (servers) => {
    await check(servers, traffic);
    await warmUp(servers, traffic);
    return alternate(servers, rounds, (server) => loadFully(server, traffic));
  });
}

/** Node.js optimises as it runs, by the count of calls and on the one core that it serves from. */
export async function warmUp(servers, traffic) {
  for (const server of Object.values(servers)) {
    const wanted = server.command(0)[0] === process.execPath ? WARM_UP_REQUESTS : 1;
    for (let served = 0, seconds = 0; served < wanted && seconds < LONGEST_WARM_UP_SECONDS; seconds++)
      served += (await loadFully(server, traffic)).rate;
  }
}

/** As many requests as the server will take in a second. With `isUnique`, each input gets a field that no other has. */
export async function loadFully(server, traffic) {
  const { path, bodies, isUnique } = server.traffic ?? traffic;
  const file = join(scratch, `bodies-${server.port}.jsonl`);
  writeFileSync(file, `${bodies.join('\n')}\n`);
  const flags = ['-t1', `-c${CONNECTIONS}`, '-d1s', '--timeout=30s', '-s', SCRIPT];
  const scriptArguments = isUnique ? [file, String(++runCount)] : [file];
  const cpuBefore = server.cpuMs();
  const { stdout } = await promisify(execFile)('wrk', [
    ...flags,
    server.url + path,
    '--',
    ...scriptArguments,
  ]);
  const { requests, microseconds, failures } = JSON.parse(stdout.trim().split('\n').at(-1));
  if (failures > 0) throw new Error(`${failures} requests to ${server.name} failed`);
  // The requests that wrk left behind must not run into the next server's round.
  await isHealthy(server.url + (server.healthPath ?? '/health'));
  return {
    rate: requests / (microseconds / 1e6),
    cpuMicroseconds: ((server.cpuMs() - cpuBefore) * 1000) / requests,
  };
}
