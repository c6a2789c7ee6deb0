import { unsupported } from '../settings/section.js';
import type { RawValue, Setting } from '../settings/setting.js';
import { toggle } from '../settings/types.js';

/** A switch of `opa run` that asks for what Postern does anyway. */
function accepted(name: string): Setting {
  return { name, type: toggle, hidden: true, help: 'has no effect' };
}

/** A setting that stops start-up, unless it is `harmless`: ignoring it could leave a server unguarded. */
function refused(name: string, feature: string, harmless?: string): Setting {
  const read = (raw: RawValue): undefined => (raw === harmless ? undefined : unsupported(feature).read(raw));
  const placeholder = harmless === 'false' ? undefined : 'value';
  return { name, type: { placeholder, read }, hidden: true, secret: true, help: 'is not supported' };
}

function refusedSection(name: string, feature: string): Setting {
  return { ...refused(name, feature), fileOnly: true };
}

const SETTINGS = [
  { ...accepted('server'), short: 's' },
  accepted('disable-telemetry'),
  accepted('skip-version-check'),
  accepted('skip-known-schema-check'),
  accepted('v1-compatible'),
  refused('tls-cipher-suites', 'a choice of cipher suites'),
  refused('diagnostic-addr', 'a diagnostic listener'),
  refused('h2c', 'HTTP/2', 'false'),
  refused('set', 'overrides of the config file'),
  refused('set-file', 'overrides of the config file'),
  refusedSection('decision-logs', 'decision logs'),
  refusedSection('status', 'status reports'),
  refusedSection('discovery', 'discovery'),
];

/** Settings that operators bring with them, and that no part of Postern reads. */
export const compatibilitySettings: Record<never, Setting> = Object.fromEntries(
  SETTINGS.map((setting) => [setting.name, setting]),
);
