import { Writable } from 'node:stream';
import type { LineFile } from '../../decision/log/line-file.js';
import type { SharedStore } from '../../state/store/store.js';
import type { Channel } from './channel.js';
import type { PrimaryMethods } from './protocol.js';

// A worker's stand-ins for what only the primary holds, and closes.

type Primary = Channel<PrimaryMethods>;

export function sharedStore(primary: Primary, onChange: SharedStore['onChange']): SharedStore {
  return {
    changesSince: (revision) => primary.call('changesSince', revision),
    commit: (base, changes) => primary.call('commit', { base, changes }),
    async inConcert(write) {
      await primary.call('beginWrite');
      let hasSucceeded = false;
      try {
        const result = await write();
        hasSucceeded = true;
        return result;
      } finally {
        await primary.call('endWrite', hasSucceeded);
      }
    },
    onChange,
    async close() {},
  };
}

export function sharedLogFile(primary: Primary): LineFile {
  return {
    open: () => primary.call('openLogFile'),
    append: (lines) => primary.call('appendToLogFile', lines),
    async close() {},
  };
}

/** Long lines that several processes write to one pipe get mixed, so the primary writes them all. */
export function sharedStderr(primary: Primary): Writable {
  return new Writable({
    decodeStrings: false,
    writev(writes, done) {
      primary.call('writeLog', writes.map(({ chunk }) => chunk).join('')).then(() => done(), done);
    },
  });
}
