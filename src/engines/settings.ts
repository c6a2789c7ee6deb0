import type { Declarations, SettingsOf } from '../settings/setting.js';
import { byteSize, integer, timeout } from '../settings/types.js';

export const evalSettings = {
  timeoutMs: {
    name: 'eval-timeout',
    type: timeout,
    default: '5s',
    help: 'longest that one evaluation may take',
  },
  memoryBytes: {
    name: 'eval-memory',
    type: byteSize,
    default: '256MiB',
    help: 'most memory that one evaluation may use, beyond its policy, data and input',
  },
  workers: {
    name: 'eval-workers',
    type: integer(1, 256),
    default: '4',
    help: 'most threads that run slow evaluations',
  },
  queueLength: {
    name: 'eval-queue',
    type: integer(0),
    default: '256',
    help: 'most slow evaluations that may wait for a thread',
  },
} satisfies Declarations;

export type EvalLimits = SettingsOf<typeof evalSettings>;
