import {
  type Declarations,
  entryOf,
  fileKeyOf,
  isMapping,
  type RawMapping,
  type RawValue,
} from '../settings/setting.js';
import type { PlainObject, Value } from '../value/value.js';

const HIDDEN = 'REDACTED';
const DEFAULTS = { default_decision: '/system/main', default_authorization_decision: '/system/authz/allow' };
const NUMBER = /^-?(0|[1-9]\d{0,14})(\.\d+)?(e[+-]?\d\d?)?$/i;

/** The config file with its overrides, as `/v1/config` shows it: without anything that could be a secret. */
export function publicConfig(config: RawMapping, declarations: Declarations): PlainObject {
  const secretKeys = Object.values(declarations)
    .filter(({ secret }) => secret)
    .map(fileKeyOf);
  const shown = mapEntries(config, (section, key) => {
    if (section === null) return undefined;
    if (key === 'services') return eachOf(section, publicService);
    if (key === 'keys') return eachOf(section, (entry) => without(entry, 'key', 'private_key'));
    return secretKeys.includes(key) ? HIDDEN : section;
  });
  return { ...DEFAULTS, ...(present(shown) as PlainObject) };
}

/** Any header may be the one that carries an API key. */
function publicService(service: RawValue): RawValue {
  const headers = entryOf(service, 'headers');
  return {
    ...without(service, 'credentials'),
    ...(headers !== null && { headers: eachOf(headers, () => HIDDEN) }),
  };
}

/** Gives scalars their types back, and takes the user and the query out of whatever may be a URL. */
function present(raw: RawValue): Value {
  if (raw === null) return null;
  if (isMapping(raw)) return mapEntries(raw, present);
  if (typeof raw !== 'string') return raw.map(present);
  if (/^(true|false)$/i.test(raw)) return raw.toLowerCase() === 'true';
  if (NUMBER.test(raw)) return Number(raw);
  return raw.replace(/\/\/.*@/s, `//${HIDDEN}@`).replace(/\?.*/s, `?${HIDDEN}`);
}

function eachOf(raw: RawValue, change: (entry: RawValue) => RawValue): RawValue {
  return Array.isArray(raw) ? raw.map(change) : mapEntries(raw, change);
}

function without(raw: RawValue, ...keys: string[]): RawMapping {
  return mapEntries(raw, (value, key) => (keys.includes(key) ? undefined : value));
}

/** Leaves out the entries that `change` makes `undefined`. */
function mapEntries<Result>(
  raw: RawValue,
  change: (value: RawValue, key: string) => Result | undefined,
): Record<string, Result> {
  const entries = Object.entries(isMapping(raw) ? raw : {}).map(([key, value]) => [key, change(value, key)]);
  return Object.fromEntries(entries.filter(([, value]) => value !== undefined));
}
