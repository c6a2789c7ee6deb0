// Evaluation alone, in process, beside `opa bench` on the same policy, data and inputs.
// Usage: node bench/evaluation.js [--seed N] [--samples N] [WORKLOAD…]
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { Sandbox } from '#postern/engines/isolation/sandbox.js';
import { compileRegoPolicy, regoEngine } from '#postern/engines/rego/rego-engine.js';
import { DataVersion } from '#postern/value/data-version.js';
import { opa } from '../test/support/oracle.js';
import { generateWorkloads, writeWorkload } from './workloads/generate.js';

const { values: flags, positionals: names } = parseArgs({
  allowPositionals: true,
  options: { seed: { type: 'string', default: '1' }, samples: { type: 'string', default: '8' } },
});
if (!opa) throw new Error('this benchmark needs opa on the PATH');

const mean = (numbers) => numbers.reduce((sum, number) => sum + number, 0) / numbers.length;

function opaNanoseconds(folder, path, input) {
  const inputFile = `${folder}.input.json`;
  writeFileSync(inputFile, JSON.stringify(input));
  const args = [
    'bench',
    '--format=json',
    '--metrics=false',
    '--benchmem=false',
    '-d',
    folder,
    '-i',
    inputFile,
  ];
  const { N: runs, T: nanoseconds } = JSON.parse(execFileSync(opa, [...args, ['data', ...path].join('.')]));
  return nanoseconds / runs;
}

/** Through the engine that the server uses, deadline included. */
async function ourNanoseconds(engine, queries, milliseconds) {
  const start = performance.now();
  let runs = 0;
  for (; performance.now() - start < milliseconds; runs += 200) {
    for (let at = 0; at < 200; at++) {
      const answer = engine.evaluate(queries[(runs + at) % queries.length]);
      if (answer instanceof Promise) await answer;
    }
  }
  return ((performance.now() - start) * 1e6) / runs;
}

const scratch = mkdtempSync(join(tmpdir(), 'postern-bench-'));
const sandbox = new Sandbox({});
const rows = {};
const ratios = [];
for (const workload of generateWorkloads({ seed: Number(flags.seed) })) {
  const { name, policy, data, path, inputs } = workload;
  if (names.length > 0 && !names.includes(name)) continue;
  const folder = writeWorkload(workload, scratch);
  const compiled = compileRegoPolicy([{ name: 'policy.rego', text: policy, version: 1 }], sandbox);
  const engine = regoEngine(compiled, new DataVersion(JSON.parse(JSON.stringify(data))));
  const queries = JSON.parse(JSON.stringify(inputs)).map((input) => ({
    path,
    input,
    strictBuiltinErrors: false,
  }));
  // Warming up on every input keeps V8 from specialising in the few that are timed.
  await ourNanoseconds(engine, queries, 1000);
  const [theirs, ours] = [[], []];
  for (const query of queries.slice(0, Number(flags.samples))) {
    theirs.push(opaNanoseconds(folder, path, query.input));
    ours.push(await ourNanoseconds(engine, [query], 300));
  }
  ratios.push(mean(theirs) / mean(ours));
  const round = (number) => Number(number.toPrecision(3));
  rows[name] = {
    'OPA µs': round(mean(theirs) / 1000),
    'Postern µs': round(mean(ours) / 1000),
    ratio: round(ratios.at(-1)),
  };
}
console.table(rows);
console.log(`geometric mean: ${Math.exp(mean(ratios.map(Math.log))).toFixed(1)} times opa bench`);
await sandbox.close();
rmSync(scratch, { recursive: true });
