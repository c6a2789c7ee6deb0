import { mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { gzipSync } from 'node:zlib';
import { Header } from 'tar/header';
import { Sandbox } from '#postern/engines/isolation/sandbox.js';
import { configFileSettings } from '#postern/settings/config.js';
import { mergeSettings } from '#postern/settings/merge.js';
import { openState } from '#postern/state/open.js';
import { stateSettings } from '#postern/state/settings.js';
import { printJson } from '#postern/value/print-json.js';

const PATIENCE_MS = 60_000;

const bytesOf = (content) =>
  Buffer.from(
    typeof content === 'string' || content instanceof Uint8Array ? content : JSON.stringify(content),
  );

/** Writes files by their paths. Content is text, bytes, a JSON value, or `-> TARGET` for a symbolic link. */
export function writeFiles(folder, files) {
  for (const [name, content] of Object.entries(files)) {
    const path = join(folder, name);
    mkdirSync(dirname(path), { recursive: true });
    if (typeof content === 'string' && content.startsWith('-> ')) symlinkSync(content.slice(3), path);
    else writeFileSync(path, bytesOf(content));
  }
  return folder;
}

const scratch = mkdtempSync(join(tmpdir(), 'postern-'));
process.on('exit', () => rmSync(scratch, { recursive: true, force: true }));

/** A new folder with these files, which lasts as long as the process. */
export function folderWith(files = {}) {
  return writeFiles(mkdtempSync(join(scratch, 'f')), files);
}

/** An uncompressed tar of `[path, content, headerFields]` entries. */
export function tarOf(entries) {
  const blocks = entries.flatMap(([path, content, fields]) => {
    const bytes = bytesOf(content);
    const header = new Header({ path, type: 'File', size: bytes.length, mode: 0o644, ...fields });
    header.encode();
    return [header.block, bytes, Buffer.alloc(-bytes.length & 511)];
  });
  return Buffer.concat([...blocks, Buffer.alloc(1024)]);
}

export const archiveOf = (files) => gzipSync(tarOf(Object.entries(files)));

/** The settings for these flags, by name, on a memory store. `config` is the content of a config file. */
export function settingsWith({ config, ...flags } = {}) {
  const file = config && { 'config-file': join(folderWith({ 'config.json': config }), 'config.json') };
  const uses = Object.entries({ store: 'memory', ...file, ...flags }).map(([name, use]) => [
    name,
    [String(use)],
  ]);
  return mergeSettings({ ...stateSettings, ...configFileSettings }, { flags: new Map(uses) });
}

/** Opens a state until the test ends. It also has a `writer`, the lines it `logged`, `ask(path, input)` and `dataText()`. */
export async function openTestState(t, paths, flags, { settings, ...options } = {}) {
  const logged = [];
  const note = (line) => logged.push(line);
  const sandbox = new Sandbox();
  const state = await openState({
    paths,
    settings: { ...settingsWith(flags), ...settings },
    sandbox,
    log: { info: note, warn: note, error: note },
    authorize: () => {},
    ...options,
  });
  t.teardown(() => Promise.all([state.close(), sandbox.close()]));
  return Object.assign(state, {
    logged,
    writer: state.holder.writerFor({ mayDelegate: false }),
    ask: (path, input) => ask(state.current, path, input),
    dataText: () => printJson(state.current.data.root),
  });
}

/** The document at a slash-separated path, from the snapshot's WASM module if one has it. */
export async function ask(snapshot, path, input) {
  const engine = snapshot.wasm.find((entry) => entry.path.join('/') === path)?.engine ?? snapshot.rego;
  const query = { path: path.split('/').filter(Boolean), input, strictBuiltinErrors: false };
  return (await engine.evaluate({ ...query, caller: { mayDelegate: false } })).result;
}

export async function until(condition) {
  for (const end = Date.now() + PATIENCE_MS; !(await condition()); await sleep(10)) {
    if (Date.now() > end) throw new Error(`gave up waiting for ${condition}`);
  }
}
