import { limitSettings } from '../../settings/limits.js';
import type { Declarations, SettingsOf } from '../../settings/setting.js';
import { byteSize, listOf, text, toggle } from '../../settings/types.js';

/** How policies and data are read, in every command. */
export const loadSettings = {
  ignore: {
    name: 'ignore',
    type: listOf(text('pattern')),
    help: "skip files and folders with a matching name, such as '.*'",
  },
  v0Compatible: {
    name: 'v0-compatible',
    type: toggle,
    help: 'read Rego as OPA did before 1.0',
  },
  maxModuleSize: {
    name: 'max-module-size',
    type: byteSize,
    default: '8MiB',
    help: 'largest Rego module or other policy file',
  },
  maxDataSize: {
    name: 'max-data-size',
    type: byteSize,
    default: '256MiB',
    help: 'largest data file or data write',
  },
  maxBundleSize: {
    name: 'max-bundle-size',
    type: byteSize,
    default: '256MiB',
    help: 'largest bundle, after inflation',
  },
  ...limitSettings,
} satisfies Declarations;

export type LoadSettings = SettingsOf<typeof loadSettings>;
