import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { answersOf, trafficOf } from '../support/answers.js';
import { atLeast, percent, rounded, targetForEach } from '../support/figures.js';
import { compareRates } from '../support/load.js';
import { measureEach, scratch, seed } from '../support/options.js';
import { parseOnly, postern } from '../support/servers.js';
import { generateModelWorkloads } from '../workloads/models.js';

export const title = 'Built-in models';
export const method = `Requests a second: the folder cascade with six levels in each input, forge permissions with 10,000 stored roles, and a
branch policy of 40 rules.`;

async function check(servers, { path, bodies }) {
  const codes = await answersOf(servers.postern, { path: path.replace(/allow$/, 'code'), bodies });
  assert.ok(new Set(codes).size > 2 && !codes.includes('invalid_input'), 'questions are sound and varied');
}

export function measure() {
  return measureEach(generateModelWorkloads({ seed }), (workload) => {
    const file = join(scratch, workload.file);
    writeFileSync(file, JSON.stringify(workload.content));
    return compareRates({ postern: postern([file]), parseOnly }, trafficOf(workload), { check });
  });
}

const ofParseOnly = (row) => row.postern.rate / row.parseOnly.rate;

export function table(rows) {
  return rows.map((row) => ({
    Path: `\`${row.name}/access/allow\``,
    Postern: rounded(row.postern.rate),
    'Parse-only': rounded(row.parseOnly.rate),
    Share: percent(ofParseOnly(row)),
  }));
}

export function targets(rows) {
  return [
    targetForEach(
      'Built-in models, of the parse-only route',
      '60%',
      rows,
      atLeast(0.6, percent, ofParseOnly),
    ),
  ];
}
