import type { Logger } from 'pino';
import type { Guard } from '../auth/guard.js';
import type { Decider } from '../decision/decider.js';
import type { Repos } from '../gate/repos.js';
import type { GateSettings } from '../gate/settings.js';
import type { ModelSettings } from '../models/settings.js';
import type { DecisionLogging } from '../decision/log/open.js';
import type { RecentDecisions } from '../decision/log/recent.js';
import type { DecisionLogSettings } from '../decision/log/settings.js';
import type { Monitor } from '../monitor/monitor.js';
import type { RequestMetrics } from '../monitor/request-metrics.js';
import type { MonitorSettings } from '../monitor/settings.js';
import type { Tracing } from '../monitor/tracing.js';
import type { LoadSettings } from '../state/load/settings.js';
import type { LiveState } from '../state/open.js';
import type { PlainObject } from '../value/value.js';
import type { ApiSettings } from './settings.js';

/** What the routes work with. Each plugin gets these as its options. */
export interface Services {
  readonly decider: Decider;
  readonly state: LiveState;
  readonly repos: Repos;
  readonly guard: Guard;
  readonly log: Logger;
  readonly settings: ApiSettings &
    Pick<ModelSettings, 'bootstrapAdmin'> &
    Pick<GateSettings, 'gitRepos'> &
    LoadSettings &
    DecisionLogSettings &
    MonitorSettings;
  readonly logging: DecisionLogging | undefined;
  /** Absent if the console is off. */
  readonly recent: RecentDecisions | undefined;
  readonly requests: RequestMetrics;
  readonly monitor: Monitor;
  readonly tracing: Tracing | undefined;
  /** What `/v1/config` shows. */
  readonly config: PlainObject;
}
