// node test/faults/main.js soak|parsers|routes [SECONDS or INPUTS or ROUNDS] [SEED]
import { fuzzParser, PARSERS } from './fuzz-parsers.js';
import { fuzzRoutes } from './fuzz-routes.js';
import { soak } from './soak.js';

const [name, ...rest] = process.argv.slice(2);
const [size, seed = 1] = rest.map(Number);
const teardowns = [];
const t = { teardown: (stop) => teardowns.push(stop) };

function report(title, { faults, ...counts }) {
  console.log(title, JSON.stringify(counts), `${faults.length} faults`, ...faults.slice(0, 3));
  if (faults.length > 0) process.exitCode = 1;
}

const runs = {
  soak: async () => report('soak', await soak(t, size ?? 600, seed)),
  routes: async () => report('routes', await fuzzRoutes(t, size ?? 200, seed)),
  async parsers() {
    for (const [title, parser] of Object.entries(PARSERS))
      report(title, await fuzzParser(parser, size ?? 5000, seed));
  },
};

try {
  if (!Object.hasOwn(runs, name)) throw new Error(`name one of: ${Object.keys(runs).join(', ')}`);
  await runs[name]();
} finally {
  await Promise.all(teardowns.map((stop) => stop()));
}
