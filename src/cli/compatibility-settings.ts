import { unsupported } from '../settings/section.js';
import type { RawValue, Setting } from '../settings/setting.js';
import { anyText, toggle } from '../settings/types.js';

/** A switch of `opa run` that asks for what Postern does anyway, or that changes no answer and guards nothing. */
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
  { ...accepted('server'), short: 's', notInFile: true },
  accepted('disable-telemetry'),
  accepted('skip-version-check'),
  accepted('v1-compatible'),
  accepted('optimize-store-for-read-speed'),
  accepted('skip-known-schema-check'),
  { ...accepted('format'), short: 'f', type: anyText },
  { ...accepted('history'), short: 'H', type: anyText },
  { ...accepted('max-errors'), short: 'm', type: anyText },
  { ...accepted('log-timestamp-format'), type: anyText },
  refused('pprof', "Go's profiler", 'false'),
  refused('watch-config', 'watching the config file', 'false'),
  refusedSection('discovery', 'discovery'),
];

/** Settings that operators bring with them, and that no part of Postern reads. */
export const compatibilitySettings: Record<never, Setting> = Object.fromEntries(
  SETTINGS.map((setting) => [setting.name, setting]),
);

/** The flags of `opa run`, which OPA also takes from variables. */
export const OPA_VARIABLES = {
  prefix: 'OPA_RUN_',
  flags:
    `addr authentication authorization bundle config-file diagnostic-addr disable-telemetry exclude-files-verify
    format h2c history ignore log-format log-level log-level-request log-timestamp-format max-errors min-tls-version
    optimize-store-for-read-speed pprof ready-timeout scope server set set-file shutdown-grace-period
    shutdown-wait-period signing-alg skip-known-schema-check skip-verify skip-version-check tls-ca-cert-file
    tls-cert-file tls-cert-refresh-period tls-cipher-suites tls-private-key-file unix-socket-perm v0-compatible
    v1-compatible verification-key verification-key-id watch watch-config`.split(/\s+/),
};
