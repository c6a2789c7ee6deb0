import { evalSettings } from '../engines/settings.js';
import { modelSettings } from '../models/settings.js';
import type { SettingsOf } from '../settings/setting.js';
import { loadSettings } from '../state/load/settings.js';
import { stateSettings } from '../state/settings.js';
import type { RunSettings } from './run-settings.js';

/** What candidate policies share with a server: all that shapes an answer, and nothing that reaches outside. */
export const candidateSettings = {
  preferSource: stateSettings.preferSource,
  timeoutMs: evalSettings.timeoutMs,
  memoryBytes: evalSettings.memoryBytes,
  ...loadSettings,
  ...modelSettings,
};

export type CandidateSettings = SettingsOf<typeof candidateSettings>;

/** The result is plain data, so it can be sent to another process. */
export function candidateSettingsIn(settings: RunSettings): CandidateSettings {
  const names = Object.keys(candidateSettings) as (keyof CandidateSettings)[];
  return Object.fromEntries(names.map((name) => [name, settings[name]])) as CandidateSettings;
}
