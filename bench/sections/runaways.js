import assert from 'node:assert/strict';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { numbers } from '../../test/support/engines.js';
import { WASM_FIXTURES } from '../../test/support/wasm.js';
import { atMost, median, percentile, rounded, targetForEach } from '../support/figures.js';
import { measureEach } from '../support/options.js';
import { loadAtRate } from '../support/paced-load.js';
import { postern, withServers } from '../support/servers.js';

export const title = 'Beside a runaway policy';
export const method = `Milliseconds for 500 quick decisions a second, while two other clients keep asking a rule that can only end in an
error, with a deadline of one second. The server has one core for all its threads.`;

const RATE = 500;
const SECONDS = 2.5;
const PAUSE_MS = 50;
const QUICK = { path: '/v1/data/faults/counted', bodies: ['{"input":[1,2,3]}'] };
const ENGINES = { source: join(WASM_FIXTURES, 'faults'), wasm: join(WASM_FIXTURES, 'faults.tar.gz') };
const RUNAWAYS = { loop: numbers(1000), too_deep: 1, hoard: numbers(1000), long_text: 'text', shared: 1 };

/** Asks until `isOver()`, and gives the number of errors. */
async function keepAsking({ url }, rule, isOver) {
  const body = JSON.stringify({ input: RUNAWAYS[rule] });
  let errors = 0;
  for (; !isOver(); errors++) {
    const reply = await fetch(`${url}/v1/data/faults/${rule}`, { method: 'POST', body });
    assert.match(await reply.text(), /eval_cancel_error|eval_memory_error|overloaded/);
    await sleep(PAUSE_MS);
  }
  return errors;
}

async function measureBeside(server, rule) {
  let isOver = false;
  const clients = numbers(2).map(() => keepAsking(server, rule, () => isOver));
  const quick = loadAtRate(server, QUICK, RATE, SECONDS).finally(() => (isOver = true));
  const [{ latenciesMs, failures }, ...errors] = await Promise.all([quick, ...clients]);
  assert.equal(failures, 0);
  return { p50: median(latenciesMs), p99: percentile(latenciesMs, 0.99), errors: errors[0] + errors[1] };
}

export async function measure() {
  const rows = [];
  for (const [engine, path] of Object.entries(ENGINES)) {
    await withServers({ server: postern(['--eval-timeout=1s', path]) }, async ({ server }) => {
      await loadAtRate(server, QUICK, RATE, 1);
      const cases = Object.keys(RUNAWAYS).map((rule) => ({ name: `${engine}/${rule}`, rule }));
      rows.push(...(await measureEach(cases, ({ rule }) => measureBeside(server, rule))));
    });
  }
  return rows;
}

export function table(rows) {
  return rows.map(({ name, p50, p99, errors }) => ({
    Runaway: `\`${name}\``,
    'Ended in an error': errors,
    "Others' p50": rounded(p50),
    "Others' p99": rounded(p99),
  }));
}

export function targets(rows) {
  const inTime = atMost(
    50,
    (ms) => `${rounded(ms)} ms`,
    ({ p99 }) => p99,
  );
  return [targetForEach("Other callers' p99 beside a runaway policy", 'Under 50 ms', rows, inTime)];
}
