// Counts up in the store at the given path until it is killed, and prints a dot for each acknowledged write.
import { writeSync } from 'node:fs';
import { Sandbox } from '#postern/engines/isolation/sandbox.js';
import { mergeSettings } from '#postern/settings/merge.js';
import { openState } from '#postern/state/open.js';
import { stateSettings } from '#postern/state/settings.js';

const settings = mergeSettings(stateSettings, { flags: new Map([['store', [`sqlite:${process.argv[2]}`]]]) });
const { holder } = await openState({ paths: [], settings, sandbox: new Sandbox(), log: console });
for (;;) {
  await holder.write(({ stored }) => {
    const count = (stored.get('counter', 'count') ?? 0) + 1;
    return [
      { namespace: 'counter', key: 'count', value: count },
      { namespace: 'steps', key: String(count), value: process.pid },
    ];
  });
  writeSync(1, '.');
}
