import { execFile } from 'node:child_process';
import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { list } from 'tar';
import { opa } from './oracle.js';

/** The module in a bundle that `opa build -t wasm` made. */
export function moduleInBundle(file) {
  const chunks = [];
  const onReadEntry = (entry) =>
    entry.path.endsWith('policy.wasm') && entry.on('data', (chunk) => chunks.push(chunk));
  list({ file, sync: true, onReadEntry });
  return Buffer.concat(chunks);
}

export const WASM_FIXTURES = join(import.meta.dirname, '../fixtures/wasm');

export const fixtureModule = (name) => moduleInBundle(join(WASM_FIXTURES, `${name}.tar.gz`));

/** Compiles sources of `{name, text}` with real OPA. If it refuses, the error has its `stdout` and `stderr`. */
export async function buildWithOpa(sources, entrypoints, flags = []) {
  const folder = await mkdtemp(join(tmpdir(), 'postern-wasm-'));
  try {
    for (const { name, text } of sources) await writeFile(join(folder, name), text);
    const args = ['build', '-t', 'wasm', ...flags, ...entrypoints.flatMap((path) => ['-e', path]), '.'];
    // OPA spends much of so short a run collecting garbage.
    await promisify(execFile)(opa, args, { cwd: folder, env: { ...process.env, GOGC: 'off' } });
    return moduleInBundle(join(folder, 'bundle.tar.gz'));
  } finally {
    await rm(folder, { recursive: true });
  }
}
