import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { rounded } from '../support/figures.js';
import { scratch, seed } from '../support/options.js';
import { alternate, opaCommand, POSTERN } from '../support/servers.js';
import { generateWorkloads, writeWorkload } from '../workloads/generate.js';

const COUNT = 1000;

export const title = 'Running tests';
export const method = `The whole of \`test\` on one core, with ${rounded(COUNT)} tests of \`folders\`, each with an input of its own. Medians of three runs.`;

export function measure() {
  const workload = generateWorkloads({ seed }).find(({ name }) => name === 'folders');
  const folder = writeWorkload(workload, scratch);
  const tests = workload.inputs
    .slice(0, COUNT)
    .map((input, at) => `test_${at} if is_boolean(allow) with input as ${JSON.stringify(input)}`);
  writeFileSync(join(folder, 'policy_test.rego'), ['package bench.folders', ...tests].join('\n\n'));
  return alternate({ OPA: [opaCommand()], Postern: POSTERN }, 3, ([program, ...args]) => {
    const startedAt = performance.now();
    const report = execFileSync(program, [...args, 'test', folder], { encoding: 'utf8' });
    assert.ok(report.includes(`PASS: ${COUNT}/${COUNT}`));
    return { milliseconds: performance.now() - startedAt };
  });
}

export function table(figures) {
  return Object.entries(figures).map(([name, { milliseconds }]) => ({
    Program: name,
    Milliseconds: rounded(milliseconds),
  }));
}
