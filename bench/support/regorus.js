import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { mean } from './figures.js';
import { TOOLS } from './options.js';

const MANIFEST = join(import.meta.dirname, '../regorus/Cargo.toml');
const TARGET = join(TOOLS, 'regorus');

export const REGORUS_VERSION = /regorus = { version = "=([\d.]+)"/.exec(readFileSync(MANIFEST, 'utf8'))[1];

/** Whether cargo is installed and could build it. */
export function buildRegorus() {
  const args = ['build', '--release', '--quiet', '--manifest-path', MANIFEST, '--target-dir', TARGET];
  return spawnSync('cargo', args, { stdio: 'inherit' }).status === 0;
}

/** Mean microseconds on the faster of its two engines, of those that give these answers. `null` if neither does. */
export function timeRegorus({ folder, rule, samples, answers }) {
  const timings = ['interpreter', 'vm'].flatMap((mode) => {
    const args = [mode, folder, rule, ...samples.map((input) => JSON.stringify(input))];
    const { status, stdout } = spawnSync(join(TARGET, 'release/regorus-bench'), args, { encoding: 'utf8' });
    const lines = status === 0 ? JSON.parse(`[${stdout.trim().replaceAll('\n', ',')}]`) : [];
    const results = lines.map(([, result]) => result);
    return isDeepStrictEqual(results, answers) ? mean(lines.map(([nanoseconds]) => nanoseconds / 1000)) : [];
  });
  return timings.length > 0 ? Math.min(...timings) : null;
}
