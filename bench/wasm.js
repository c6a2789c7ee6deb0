// WASM bundles over HTTP with the deadline on, beside Fastify with the stock SDK. Needs opa, wrk and taskset.
// Usage: node bench/wasm.js [WORKLOAD…]
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { opa } from '../test/support/oracle.js';
import { moduleInBundle } from '../test/support/wasm.js';
import { compare, printComparison, resultOf } from './support/load.js';
import { postern } from './support/servers.js';
import { generateWorkloads, writeWorkload } from './workloads/generate.js';

if (!opa) throw new Error('this benchmark needs opa on the PATH');

// The stock SDK fails on the `sprintf` calls of `admission`.
const names = process.argv.length > 2 ? process.argv.slice(2) : ['rbac', 'folders', 'owners', 'routes'];
const scratch = mkdtempSync(join(tmpdir(), 'postern-bench-'));
const unordered = (result) => (Array.isArray(result) ? result.toSorted() : result);

async function measure(workload) {
  const folder = writeWorkload(workload, scratch);
  const [bundle, module] = [`${folder}.tar.gz`, `${folder}.wasm`];
  execFileSync(opa, ['build', '-t', 'wasm', '-e', workload.path.join('/'), '-o', bundle, '.'], {
    cwd: folder,
  });
  writeFileSync(module, moduleInBundle(bundle));
  const script = join(import.meta.dirname, 'support/stock-sdk.js');
  const stock = {
    name: 'Fastify, stock SDK',
    command: (port) => [process.execPath, script, String(port), module, join(folder, 'data.json')],
  };

  const path = `/v1/data/${workload.path.join('/')}`;
  const bodies = workload.inputs.map((input) => ({ input }));
  let expected;
  async function check(server) {
    const results = [];
    for (const body of bodies.slice(0, 100)) results.push(unordered(await resultOf(server, path, body)));
    assert.deepEqual(results, (expected ??= results));
  }
  console.log(workload.name);
  printComparison(await compare({ contenders: [stock, postern('Postern', [bundle])], path, bodies, check }));
}

try {
  for (const workload of generateWorkloads()) if (names.includes(workload.name)) await measure(workload);
} finally {
  rmSync(scratch, { recursive: true });
}
