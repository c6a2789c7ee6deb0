import { basename } from 'node:path';
import { parseArgs } from 'node:util';
import { createNetwork } from '#postern/engines/network/network.js';
import { networkSettings } from '#postern/engines/network/settings.js';
import { mergeSettings } from '#postern/settings/merge.js';
import { resolver } from '../support/loopback-resolver.js';
import { readCases } from './cases.js';
import { runOnSource } from './source-engine.js';
import { runAllOnWasm } from './wasm-engine.js';

const USAGE = 'usage: npm run conformance -- DIR [--v0-compatible] [--only PATTERN] [--engine wasm]';

const { values: flags, positionals: paths } = parseArgs({
  allowPositionals: true,
  options: {
    'v0-compatible': { type: 'boolean' },
    only: { type: 'string' },
    engine: { type: 'string', default: 'source' },
  },
});

const nameOf = ({ file, note }) => `${basename(file)}: ${note}`;
const cases = paths
  .flatMap((path) => readCases(path, flags['v0-compatible'] ? 0 : undefined))
  .filter((testCase) => new RegExp(flags.only ?? '').test(nameOf(testCase)));
if (!['source', 'wasm'].includes(flags.engine)) {
  console.error(USAGE);
  process.exit(2);
}
if (cases.length === 0) {
  console.error(`No cases found.\n${USAGE}`);
  process.exit(2);
}

// A case may name any host, and none but this machine is to be reached.
const network = createNetwork(
  { ...mergeSettings(networkSettings), allowNet: ['localhost', '127.0.0.1'] },
  resolver,
);

if (flags.engine === 'wasm') process.exit((await runAllOnWasm(cases, { network, nameOf })) ? 0 : 1);

let failed = 0;
for (const testCase of cases) {
  const fault =
    (await runOnSource(testCase, { optimize: true, network })) ??
    (await runOnSource(testCase, { optimize: false, network }));
  if (!fault) continue;
  failed++;
  console.log(`FAIL ${nameOf(testCase)}\n${fault.replaceAll(/^/gm, '    ')}`);
}
console.log(`${cases.length - failed} passed, ${failed} failed`);
process.exitCode = failed > 0 ? 1 : 0;
