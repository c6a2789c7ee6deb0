import type { Declarations, SettingsOf } from '../settings/setting.js';
import { duration, timeout, toggle } from '../settings/types.js';
import { verificationSettings } from './bundle/settings.js';
import { loadSettings } from './load/settings.js';
import { remoteSettings } from './remote/settings.js';
import { storeLocation } from './store/location.js';

/** Where a server's policies and data come from. */
export const stateSettings = {
  bundle: { name: 'bundle', short: 'b', type: toggle, help: 'read every path as a bundle' },
  watch: { name: 'watch', short: 'w', type: toggle, help: 'load files again when they change' },
  preferSource: {
    name: 'prefer-source',
    type: toggle,
    help: "run a bundle's Rego source, where it has it, and not its WASM module",
  },
  store: {
    name: 'store',
    type: storeLocation,
    default: 'sqlite:postern.db',
    secret: true,
    help: 'where writes through the API are kept; the file is made at the first write',
  },
  maxStalenessMs: {
    name: 'max-staleness',
    type: duration,
    default: '0',
    help: 'stop answering after this long out of step with the store; 0 never does',
  },
  catchUpWaitMs: {
    name: 'catch-up-wait',
    type: timeout,
    default: '1s',
    help: 'how long a request waits for the revision that it demands',
  },
  ...loadSettings,
  ...verificationSettings,
  ...remoteSettings,
} satisfies Declarations;

export type StateSettings = SettingsOf<typeof stateSettings>;
