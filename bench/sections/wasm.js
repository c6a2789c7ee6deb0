import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { moduleInBundle } from '../../test/support/wasm.js';
import { trafficOf } from '../support/answers.js';
import { atLeast, percent, rounded, targetForEach } from '../support/figures.js';
import { compareRates } from '../support/load.js';
import { measureEach, scratch, seed } from '../support/options.js';
import { opaCommand, postern } from '../support/servers.js';
import { generateWorkloads, writeWorkload } from '../workloads/generate.js';

export const title = 'WASM bundles';
export const method = `Requests a second with the deadline on, beside Fastify with \`@open-policy-agent/opa-wasm\`, which has no deadline.
\`admission\` is left out, because that package fails on its \`sprintf\` calls.`;

const STOCK_SERVER = join(import.meta.dirname, '../support/stock-sdk.js');

export function measure() {
  const workloads = generateWorkloads({ seed }).filter(({ name }) => name !== 'admission');
  return measureEach(workloads, (workload) => {
    const folder = writeWorkload(workload, scratch);
    const [bundle, module] = [`${folder}.tar.gz`, `${folder}.wasm`];
    const build = ['build', '-t', 'wasm', '-e', workload.path.join('/'), '-o', bundle, '.'];
    execFileSync(opaCommand(), build, { cwd: folder });
    writeFileSync(module, moduleInBundle(bundle));
    const stock = {
      name: 'the stock package',
      command: (port) => [process.execPath, STOCK_SERVER, String(port), module, join(folder, 'data.json')],
    };
    return compareRates({ stock, postern: postern([bundle]) }, trafficOf(workload));
  });
}

const ofStock = (row) => row.postern.rate / row.stock.rate;

export function table(rows) {
  return rows.map((row) => ({
    Workload: `\`${row.name}\``,
    'Stock package': rounded(row.stock.rate),
    Postern: rounded(row.postern.rate),
    Share: percent(ofStock(row)),
  }));
}

export function targets(rows) {
  return [targetForEach('WASM bundles, of the stock package', '80%', rows, atLeast(0.8, percent, ofStock))];
}
