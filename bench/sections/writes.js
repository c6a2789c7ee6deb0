import { Sandbox } from '#postern/engines/isolation/sandbox.js';
import { mergeSettings } from '#postern/settings/merge.js';
import { openState } from '#postern/state/open.js';
import { stateSettings } from '#postern/state/settings.js';
import { deleteData, patchData, putData } from '#postern/state/writes/data-writes.js';
import { median, rounded } from '../support/figures.js';

export const title = 'Small writes';
export const method =
  'Median microseconds for a write and the decision after it, in process on the memory store, as the collection grows.';

const SIZES = [10, 250, 10_000, 1_000_000];
const ROUNDS = 2000;
const caller = { mayDelegate: false };

const WRITES = {
  put: (writer, round) => putData(writer, ['users', `new${round}`], '{"role": "reader"}'),
  delete: (writer, round) => deleteData(writer, ['users', `new${round}`]),
  append: (writer, round) => patchData(writer, ['list'], `[{"op": "add", "path": "-", "value": ${round}}]`),
};

async function measureSize(size) {
  const settings = mergeSettings(stateSettings, { flags: new Map([['store', ['memory']]]) });
  const { holder } = await openState({
    paths: [],
    settings,
    sandbox: new Sandbox(),
    log: console,
    authorize() {},
  });
  const writer = holder.writerFor(caller);
  const list = Array.from({ length: size }, (_, at) => `user${at}`);
  const users = Object.fromEntries(list.map((name) => [name, { role: 'reader' }]));
  await putData(writer, [], JSON.stringify({ list, users }));
  const times = { put: [], delete: [], append: [] };
  for (let round = 0; round < ROUNDS; round++) {
    for (const [name, write] of Object.entries(WRITES)) {
      const start = performance.now();
      const { rego } = await write(writer, round);
      await rego.evaluate({ path: ['users', 'user1'], input: undefined, strictBuiltinErrors: false, caller });
      times[name].push((performance.now() - start) * 1000);
    }
  }
  return { size, put: median(times.put), remove: median(times.delete), append: median(times.append) };
}

export async function measure() {
  await measureSize(SIZES[0]);
  const rows = [];
  for (const size of SIZES) rows.push(await measureSize(size));
  return rows;
}

export function table(rows) {
  return rows.map(({ size, put, remove, append }) => ({
    Entries: rounded(size),
    'PUT a key': rounded(put),
    'DELETE a key': rounded(remove),
    'Append to an array': rounded(append),
  }));
}
