import { messageOf } from '../value/errors.js';
import { type RawValue, type SettingType, SettingsError } from './setting.js';
import { didYouMean } from './suggest.js';

type WithUnset<Result> = SettingType<Result> & { readonly unset: Result };

/** A type that is written as one piece of text. `parse` throws a `SettingsError` that says what it expected. */
export function scalar<Result>(placeholder: string, parse: (text: string) => Result): SettingType<Result> {
  return {
    placeholder,
    read(raw) {
      if (typeof raw !== 'string') throw new SettingsError('expected a single value');
      return parse(raw.trim());
    },
  };
}

export const anyText: SettingType<string> = scalar('text', (given) => given);

export function text(placeholder: string): SettingType<string> {
  return scalar(placeholder, (given) => {
    if (given === '') throw new SettingsError('expected a value that is not empty');
    return given;
  });
}

/** A switch, off unless given. */
export const toggle: WithUnset<boolean> = {
  unset: false,
  read(raw) {
    if (raw === 'true' || raw === '1') return true;
    if (raw === 'false' || raw === '0') return false;
    throw new SettingsError('expected true, 1, false or 0');
  },
};

/** A switch in one of OPA's sections, where YAML's capitals count too. */
export const boolean: WithUnset<boolean> = {
  unset: false,
  read: (raw) => toggle.read(typeof raw === 'string' ? raw.toLowerCase() : raw),
};

export function decimal(least: number, most: number = Infinity): SettingType<number> {
  const range = most === Infinity ? `of at least ${least}` : `from ${least} to ${most}`;
  return scalar('number', (given) => {
    const number = given === '' ? NaN : Number(given);
    if (Number.isFinite(number) && number >= least && number <= most) return number;
    throw new SettingsError(`expected a number ${range}`);
  });
}

export function oneOf<const Choice extends string>(...choices: Choice[]): SettingType<Choice> {
  return scalar(choices.join('|'), (given) => {
    const choice = choices.find((candidate) => candidate === given);
    if (choice !== undefined) return choice;
    throw new SettingsError(`expected one of ${choices.join(', ')}${didYouMean(given, choices)}`);
  });
}

export function integer(least: number, most: number = Number.MAX_SAFE_INTEGER): SettingType<number> {
  const range = most === Number.MAX_SAFE_INTEGER ? `of at least ${least}` : `from ${least} to ${most}`;
  return scalar('number', (given) => {
    const number = /^-?\d+$/.test(given) ? Number(given) : NaN;
    if (number >= least && number <= most) return number;
    throw new SettingsError(`expected a whole number ${range}`);
  });
}

const MS_PER_UNIT = { ns: 1e-6, us: 1e-3, µs: 1e-3, ms: 1, s: 1000, m: 60_000, h: 3_600_000 };
const DURATION_TERM = /(\d+(?:\.\d+)?)(ns|us|µs|ms|s|m|h)/g;
/** Timers fire at once when given more than 2^31 milliseconds. */
const LONGEST_MS = 500 * MS_PER_UNIT.h;

function parseDuration(given: string): number {
  if (/^-?\d+$/.test(given) && Number(given) <= 0) return 0;
  const terms = given.replace(/^-/, '');
  if (terms === '' || terms.replace(DURATION_TERM, '') !== '')
    throw new SettingsError('expected a duration with its unit, such as 500ms, 5s or 1m30s');
  let total = 0;
  for (const [, count, unit] of terms.matchAll(DURATION_TERM))
    total += Number(count) * MS_PER_UNIT[unit as keyof typeof MS_PER_UNIT];
  if (total > LONGEST_MS) throw new SettingsError('expected a duration of at most 500h');
  return given.startsWith('-') ? 0 : total;
}

/** Milliseconds, written as in Go: `1m30s`. A negative duration is read as 0. */
export const duration: SettingType<number> = scalar('duration', parseDuration);

/** A duration above zero, in milliseconds. */
export const timeout: SettingType<number> = scalar('duration', (given) => {
  const ms = parseDuration(given);
  if (ms === 0) throw new SettingsError('expected a duration above zero');
  return ms;
});

/** Bytes, written as `1024`, `64KiB` or `10MB`. */
export const byteSize: SettingType<number> = scalar('size', (given) => {
  const [, count, prefix, binary] = /^(\d+) ?(?:([kmg])(i?)b|b)?$/i.exec(given) ?? [];
  const power = prefix ? 'kmg'.indexOf(prefix.toLowerCase()) + 1 : 0;
  const bytes = Number(count) * (binary ? 1024 : 1000) ** power;
  if (Number.isSafeInteger(bytes) && bytes > 0) return bytes;
  throw new SettingsError('expected a size above zero, such as 4096, 512KiB or 64MiB');
});

/** A repeatable flag, a variable with commas, or a list in the file. Empty unless given. */
export function listOf<Item>(item: SettingType<Item>): WithUnset<readonly Item[]> {
  return {
    placeholder: item.placeholder,
    repeats: true,
    unset: [],
    read: (raw) => (Array.isArray(raw) ? raw : [raw]).map((each: RawValue) => item.read(each)),
  };
}

/** A mapping in the config file, for a `fileOnly` setting. Empty unless given. */
export function mapOf<Item>(item: SettingType<Item>): WithUnset<ReadonlyMap<string, Item>> {
  const readEntry = ([key, raw]: [string, RawValue]): [string, Item] => {
    try {
      return [key, item.read(raw)];
    } catch (error) {
      throw new SettingsError(`under ${JSON.stringify(key)}: ${messageOf(error)}`);
    }
  };
  return {
    unset: new Map(),
    read(raw) {
      if (typeof raw !== 'object' || raw === null || Array.isArray(raw))
        throw new SettingsError('expected a mapping of keys to values');
      return new Map(Object.entries(raw).map(readEntry));
    },
  };
}
