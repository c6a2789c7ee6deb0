// Runs the benchmarks, keeps their figures in results.json, and writes docs/performance.md from that file.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { Command, Argument } from 'commander';
import { publish, readResults } from './report/publish.js';
import { loadSection, SECTIONS } from './sections.js';
import { describeSetUp } from './support/set-up.js';

const LOAD_CORE = cpus().length > 1 ? '1' : '0';
const SECTION_PATIENCE_MS = 10 * 60_000;

const command = new Command('npm run bench --')
  .addArgument(new Argument('[sections...]', 'what to measure; all if none is named').choices(SECTIONS))
  .option('--seed <n>', 'seed of the data and the inputs', '1')
  .option('--rounds <n>', 'timed rounds of a second for each server', '5')
  .option('--only <workloads>', 'these workloads alone, with commas between; implies --dry')
  .option('--dry', 'print the figures and write nothing')
  .option('--render', 'measure nothing, and write the page and the chart from results.json')
  .parse();
const { seed, rounds, only, dry = only !== undefined, render } = command.opts();
if (!/^\d+$/.test(seed) || !/^[1-9]\d*$/.test(rounds))
  command.error('--seed and --rounds take whole numbers');

/** In a process group of its own, so that a section that fails takes its servers with it, and nothing else. */
async function measure(name) {
  const scratch = mkdtempSync(join(tmpdir(), 'postern-bench-'));
  const file = join(scratch, 'figures.json');
  const options = { scratch, seed: Number(seed), rounds: Number(rounds), only: only?.split(',') };
  const script = join(import.meta.dirname, 'support/run-section.js');
  const child = spawn('taskset', ['-c', LOAD_CORE, process.execPath, '--expose-gc', script, name, file], {
    stdio: ['ignore', 'inherit', 'inherit'],
    detached: true,
    env: { ...process.env, BENCH_OPTIONS: JSON.stringify(options) },
  });
  const cleanUp = () => {
    try {
      process.kill(-child.pid, 'SIGKILL');
    } catch {
      // The whole group has ended already.
    }
    rmSync(scratch, { recursive: true, force: true });
  };
  const timer = setTimeout(cleanUp, SECTION_PATIENCE_MS);
  process.once('exit', cleanUp);
  await once(child, 'exit');
  const figures = existsSync(file) ? JSON.parse(readFileSync(file, 'utf8')) : undefined;
  clearTimeout(timer);
  process.off('exit', cleanUp);
  cleanUp();
  return figures;
}

for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => process.exit(1));

const results = readResults();
const failed = [];
if (render) await publish(results);
for (const name of render ? [] : command.args.length > 0 ? command.args : SECTIONS) {
  const section = await loadSection(name);
  const startedAt = performance.now();
  console.log(`\n${name}: ${section.title}`);
  const figures = await measure(name);
  if (!figures) {
    failed.push(name);
    continue;
  }
  console.table(section.table(figures));
  for (const { measure: what, target, result, isMet } of section.targets?.(figures) ?? [])
    console.log(`${isMet ? 'met' : 'MISSED'}: ${what}: ${result} (target: ${target})`);
  console.log(`${Math.round((performance.now() - startedAt) / 1000)} s`);
  results[name] = { setUp: describeSetUp({ seed, rounds }), figures };
  if (!dry) await publish(results);
}
if (failed.length > 0) command.error(`\nThese failed, and keep their earlier figures: ${failed.join(' ')}`);
