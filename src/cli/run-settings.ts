import { authSettings } from '../auth/settings.js';
import { decisionSettings } from '../decision/settings.js';
import { type NetworkOptions, networkSettings } from '../engines/network/settings.js';
import { evalSettings } from '../engines/settings.js';
import { gateSettings } from '../gate/settings.js';
import { apiSettings, listenSettings } from '../http/settings.js';
import { modelSettings } from '../models/settings.js';
import { combineSettings } from '../settings/combine.js';
import { configFileSetting } from '../settings/merge.js';
import type { SettingsOf } from '../settings/setting.js';
import { stateSettings } from '../state/settings.js';
import { clientSettings } from './client-settings.js';
import { compatibilitySettings } from './compatibility-settings.js';
import { logSettings } from './log-settings.js';

/** Every setting of `postern run`, in the order of its help. */
export const runSettings = combineSettings(
  { configFile: configFileSetting },
  listenSettings,
  authSettings,
  stateSettings,
  decisionSettings,
  evalSettings,
  networkSettings,
  modelSettings,
  gateSettings,
  apiSettings,
  logSettings,
  clientSettings,
  compatibilitySettings,
);

export type RunSettings = SettingsOf<typeof runSettings>;

export function networkOptions(settings: RunSettings): NetworkOptions {
  const { allowNet, httpSendMaxReply, httpSendCacheSize, tlsKeyFile } = settings;
  return { allowNet, httpSendMaxReply, httpSendCacheSize, ownKeyFiles: tlsKeyFile ? [tlsKeyFile] : [] };
}
