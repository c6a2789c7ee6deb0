import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { numbers } from '../../test/support/engines.js';
import { atMost, rounded, targetForEach, times } from '../support/figures.js';
import { measureEach, scratch } from '../support/options.js';
import { postern, withServers } from '../support/servers.js';

export const title = 'Ten times the request';
export const method = `The server's CPU time for one request, in milliseconds, at a usual size and at ten times that, for each thing that has a
limit. Each is repeated for a second, after a warm-up.`;

const POLICY = 'package p\nallow if input.user == "ada"';
const records = (count) => numbers(count).map((id) => ({ id, name: `user${id}`, groups: ['a', 'b'] }));
const decision = (input) => ['POST', '/v1/data/p/allow', JSON.stringify({ input })];

/** `requestOf(size, turn)`. No two turns write the same, which would be skipped. */
const CASES = [
  { name: 'body', unit: 'records', size: 2000, requestOf: (size) => decision(records(size)) },
  {
    name: 'nesting',
    unit: 'levels',
    size: 99,
    requestOf: (size) => decision(numbers(size).reduce((inner) => ({ inner }), 1)),
  },
  {
    name: 'batch',
    unit: 'items',
    size: 1000,
    requestOf: (size) => ['POST', '/v1/batch/data/p/allow', JSON.stringify({ inputs: { ...records(size) } })],
  },
  {
    name: 'data write',
    unit: 'records',
    size: 2000,
    requestOf: (size, turn) => ['PUT', '/v1/data/users', JSON.stringify([turn, records(size)])],
  },
  {
    name: 'module',
    unit: 'rules',
    size: 200,
    requestOf(size, turn) {
      const rules = numbers(size).map((at) => `allow if input.path == "/${turn}/${at}"`);
      return ['PUT', '/v1/policies/q', ['package q', ...rules].join('\n')];
    },
  },
];

async function cpuMsPerRequest(server, requestOf, size, forMs) {
  const requests = numbers(2).map((turn) => requestOf(size, turn));
  const [before, end] = [server.cpuMs(), performance.now() + forMs];
  let count = 0;
  while (performance.now() < end || count % 2 === 1) {
    const [method, path, body] = requests[count++ % 2];
    const reply = await fetch(server.url + path, { method, body });
    assert.ok(reply.ok, await reply.text());
  }
  return (server.cpuMs() - before) / count;
}

export function measure() {
  const file = join(scratch, 'p.rego');
  writeFileSync(file, POLICY);
  return measureEach(CASES, ({ unit, size, requestOf }) =>
    withServers({ server: postern(['--store=memory', file]) }, async ({ server }) => {
      await cpuMsPerRequest(server, requestOf, size, 1500);
      const usualMs = await cpuMsPerRequest(server, requestOf, size, 1000);
      return { unit, size, usualMs, largeMs: await cpuMsPerRequest(server, requestOf, 10 * size, 1000) };
    }),
  );
}

const growth = ({ usualMs, largeMs }) => largeMs / usualMs;

export function table(rows) {
  return rows.map((row) => ({
    Request: `\`${row.name}\``,
    'Usual size': `${rounded(row.size)} ${row.unit}`,
    'CPU, ms': rounded(row.usualMs),
    'At ten times': rounded(row.largeMs),
    Growth: times(growth(row)),
  }));
}

export function targets(rows) {
  return [
    targetForEach(
      'Ten times the request, CPU time',
      'About 10×: at most 12×',
      rows,
      atMost(12, times, growth),
    ),
  ];
}
