import { refined, section, unsupported, withDefault } from '../../settings/section.js';
import type { Declarations, SettingsOf } from '../../settings/setting.js';
import { anyText, boolean, decimal, integer, listOf, oneOf, text } from '../../settings/types.js';
import { delayFields, paceOf } from '../../state/remote/pacing.js';
import { parsePath } from '../path.js';

const rulePath = refined(text('path'), parsePath);

const reporting = refined(
  section({
    ...delayFields,
    upload_size_limit_bytes: withDefault(integer(1), 32_768),
    buffer_type: oneOf('size', 'event'),
    buffer_size_limit_bytes: integer(0),
    buffer_size_limit_events: integer(1),
    max_decisions_per_second: decimal(0),
    trigger: refined(oneOf('periodic', 'immediate', 'manual'), (trigger) =>
      trigger === 'manual' ? unsupported('manual triggers').read(trigger) : trigger,
    ),
  }),
  (given) => ({
    pace: paceOf(given, { minMs: 300_000, maxMs: 600_000 }),
    maxChunkBytes: given.upload_size_limit_bytes,
    maxBytes: given.buffer_size_limit_bytes || undefined,
    maxEvents: given.buffer_size_limit_events ?? (given.buffer_type === 'event' ? 10_000 : Infinity),
    perSecond: given.max_decisions_per_second,
    isImmediate: given.trigger === 'immediate',
  }),
);

export type Reporting = ReturnType<typeof reporting.read>;

const decisionLogs = section({
  console: boolean,
  service: anyText,
  resource: text('path'),
  partition_name: anyText,
  mask_decision: withDefault(rulePath, ['system', 'log', 'mask']),
  drop_decision: withDefault(rulePath, ['system', 'log', 'drop']),
  reporting: withDefault(reporting, reporting.read({})),
  request_context: section({ http: section({ headers: listOf(text('name')) }) }),
  plugin: unsupported('plugins'),
});

export const decisionLogSettings = {
  decisionLogFile: {
    name: 'decision-log-file',
    type: text('file'),
    help: 'append every decision to this file, as a line of JSON',
  },
  decisionLogs: {
    name: 'decision-logs',
    type: withDefault(
      refined(decisionLogs, (given) => ({ ...given, isGiven: true })),
      {
        ...decisionLogs.read({}),
        isGiven: false,
      },
    ),
    fileOnly: true,
    help: 'log decisions to the console or a collector, and mask or drop them',
  },
} satisfies Declarations;

export type DecisionLogSettings = SettingsOf<typeof decisionLogSettings>;
