import { authSettings } from '../auth/settings.js';
import { decisionLogSettings } from '../decision/log/settings.js';
import { decisionSettings } from '../decision/settings.js';
import { shadowSettings } from '../decision/shadow/settings.js';
import { type NetworkOptions, networkSettings } from '../engines/network/settings.js';
import { evalSettings } from '../engines/settings.js';
import { gateSettings } from '../gate/settings.js';
import { apiSettings, listenSettings } from '../http/settings.js';
import { modelSettings } from '../models/settings.js';
import { monitorSettings } from '../monitor/settings.js';
import { combineSettings } from '../settings/combine.js';
import { configFileSettings } from '../settings/config.js';
import { readSettings } from '../settings/merge.js';
import type { RawMapping, SettingsOf } from '../settings/setting.js';
import { stateSettings } from '../state/settings.js';
import { clientSettings } from './client-settings.js';
import { compatibilitySettings, OPA_VARIABLES } from './compatibility-settings.js';
import { logSettings } from './log-settings.js';
import { opaSections, translateOpaConfig } from './opa-config.js';

/** Every setting of `postern run`, in the order of its help. */
export const runSettings = combineSettings(
  configFileSettings,
  listenSettings,
  authSettings,
  stateSettings,
  decisionSettings,
  shadowSettings,
  evalSettings,
  networkSettings,
  modelSettings,
  gateSettings,
  apiSettings,
  logSettings,
  decisionLogSettings,
  monitorSettings,
  opaSections,
  clientSettings,
  compatibilitySettings,
);

export type RunSettings = SettingsOf<typeof runSettings>;

/** From these flags, this process's variables and the config file, in OPA's spellings too. */
export function readRunSettings(
  flags: ReadonlyMap<string, readonly string[]>,
  config?: RawMapping,
): {
  settings: RunSettings;
  config: RawMapping;
} {
  return readSettings(runSettings, {
    flags,
    config,
    environment: process.env,
    foreign: OPA_VARIABLES,
    translate: translateOpaConfig,
  });
}

export function networkOptions(settings: RunSettings): NetworkOptions {
  const { allowNet, httpSendMaxReply, httpSendCacheSize, tlsKeyFile, services } = settings;
  const clientKeyFiles = [...services.values()].map(
    ({ credentials }) => credentials?.client_tls?.private_key,
  );
  const ownKeyFiles = [tlsKeyFile, ...clientKeyFiles].flatMap((file) => file || []);
  return { allowNet, httpSendMaxReply, httpSendCacheSize, ownKeyFiles };
}
