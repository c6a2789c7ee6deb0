import type { Declarations, SettingsOf } from '../settings/setting.js';
import { oneOf } from '../settings/types.js';

export const logSettings = {
  logLevel: {
    name: 'log-level',
    short: 'l',
    type: oneOf('debug', 'info', 'warn', 'error'),
    default: 'info',
    help: 'least level that is logged',
  },
  logFormat: {
    name: 'log-format',
    type: oneOf('json', 'json-pretty', 'text'),
    default: 'json',
    help: 'how the log is written to standard error',
  },
} satisfies Declarations;

export type LogSettings = SettingsOf<typeof logSettings>;
