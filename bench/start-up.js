// Time until healthy and memory when idle, with a small policy, beside a bare Fastify. Needs taskset.
import { fileURLToPath } from 'node:url';
import { median } from './support/load.js';
import { parseOnly, postern, start } from './support/servers.js';

const ROUNDS = 7;
const contenders = [
  parseOnly,
  postern('Postern', [fileURLToPath(import.meta.resolve('../test/fixtures/wasm/authz'))]),
];

const runs = contenders.map(() => []);
for (let round = 0; round < ROUNDS; round++) {
  for (const [at, contender] of contenders.entries()) {
    const server = await start(contender);
    runs[at].push({
      'ready, ms': server.readyMs,
      'CPU, ms': server.cpuMs(),
      'resident, MB': server.residentMb(),
    });
    await server.stop();
  }
}

const medians = (all) =>
  Object.fromEntries(Object.keys(all[0]).map((key) => [key, Math.round(median(all.map((run) => run[key])))]));
console.table(Object.fromEntries(contenders.map(({ name }, at) => [name, medians(runs[at])])));
