import { execFile } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { availableParallelism, tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { start } from './servers.js';

const SCRIPT = fileURLToPath(import.meta.resolve('./bodies.lua'));
const LOAD_CORE = availableParallelism() > 1 ? '1' : '0';
const CONNECTIONS = 32;
/** Counted in requests, since that is what the JIT compiler counts. */
const WARM_UP_REQUESTS = 20_000;
const ROUNDS = Number(process.env.BENCH_ROUNDS ?? 5);
const SECONDS = Number(process.env.BENCH_SECONDS ?? 3);

export function median(numbers) {
  return numbers.toSorted((a, b) => a - b)[numbers.length >> 1];
}

/**
 * Posts `bodies` to each contender in alternating rounds, and gives the medians. Ratios are to the first
 * contender. `check(server)` runs before any timing, and throws if that server's answers are wrong.
 */
export async function compare({ contenders, path, bodies, check }) {
  const folder = mkdtempSync(join(tmpdir(), 'postern-bench-'));
  const file = join(folder, 'bodies.jsonl');
  const servers = [];
  try {
    writeFileSync(file, bodies.map((body) => `${JSON.stringify(body)}\n`).join(''));
    for (const contender of contenders) servers.push(await start(contender));
    for (const server of servers) await check(server);
    for (const server of servers) {
      for (let served = 0; served < WARM_UP_REQUESTS;) served += (await load(server, path, file, 2)).requests;
    }
    const rounds = [];
    while (rounds.length < ROUNDS) {
      const round = [];
      for (const server of servers) round.push(await load(server, path, file, SECONDS));
      rounds.push(round);
    }
    return servers.map(({ name }, at) => {
      const medianOf = (figure) => median(rounds.map((round) => figure(round[at], round[0])));
      return {
        name,
        rate: medianOf((run) => run.rate),
        ratio: medianOf((run, first) => run.rate / first.rate),
        cpuRatio: medianOf((run, first) => run.ratePerCpuSecond / first.ratePerCpuSecond),
        p99Ms: medianOf((run) => run.p99Ms),
      };
    });
  } finally {
    await Promise.all(servers.map((server) => server.stop()));
    rmSync(folder, { recursive: true });
  }
}

/** The ratio by CPU time holds up better on a machine that is doing other work. */
export function printComparison(results) {
  const percent = (ratio) => `${Math.round(ratio * 100)}%`;
  const rows = results.map(({ name, rate, ratio, cpuRatio, p99Ms }) => [
    name,
    {
      'requests/s': Math.round(rate),
      ratio: percent(ratio),
      'ratio by CPU time': percent(cpuRatio),
      'p99 ms': Number(p99Ms.toFixed(1)),
    },
  ]);
  console.table(Object.fromEntries(rows));
}

/** The `result` that a server gives for one body. */
export async function resultOf(server, path, body) {
  const headers = { 'content-type': 'application/json' };
  const reply = await fetch(server.url + path, { method: 'POST', headers, body: JSON.stringify(body) });
  if (!reply.ok) throw new Error(`${server.name} answered ${reply.status}: ${await reply.text()}`);
  return (await reply.json()).result;
}

async function load(server, path, file, seconds) {
  const wrk = ['wrk', '-t1', `-c${CONNECTIONS}`, `-d${seconds}s`, '--timeout=30s', '-s', SCRIPT];
  const cpuBefore = server.cpuMs();
  const { stdout } = await promisify(execFile)('taskset', [
    '-c',
    LOAD_CORE,
    ...wrk,
    server.url + path,
    '--',
    file,
  ]);
  const { requests, microseconds, failures, p99Ms } = JSON.parse(stdout.trim().split('\n').at(-1));
  if (failures > 0) throw new Error(`${failures} requests to ${server.name} failed`);
  return {
    requests,
    rate: requests / (microseconds / 1e6),
    ratePerCpuSecond: requests / ((server.cpuMs() - cpuBefore) / 1000),
    p99Ms,
  };
}
