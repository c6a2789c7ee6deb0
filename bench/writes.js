// The cost of a small write as the object that it goes into grows, in process and on the memory store.
import { Sandbox } from '#postern/engines/isolation/sandbox.js';
import { mergeSettings } from '#postern/settings/merge.js';
import { openState } from '#postern/state/open.js';
import { stateSettings } from '#postern/state/settings.js';
import { deleteData, patchData, putData } from '#postern/state/writes/data-writes.js';
import { median } from './support/load.js';

const SIZES = [10, 250, 10_000, 1_000_000];
const ROUNDS = 2000;
const caller = { mayDelegate: false };

const WRITES = {
  put: (writer, round) => putData(writer, ['users', `new${round}`], '{"role": "reader"}'),
  delete: (writer, round) => deleteData(writer, ['users', `new${round}`]),
  append: (writer, round) => patchData(writer, ['list'], `[{"op": "add", "path": "-", "value": ${round}}]`),
};

async function measure(size) {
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
  return Object.fromEntries(
    Object.entries(times).map(([name, all]) => [`${name}, µs`, Math.round(median(all))]),
  );
}

await measure(SIZES[0]);
const rows = {};
for (const size of SIZES) rows[`${size} entries`] = await measure(size);
console.table(rows);
