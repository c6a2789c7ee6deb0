import { PosternError } from '../value/errors.js';

/** What a flag, a variable or the config file gives. Scalars are always text, so all three read alike. */
export type RawValue = string | null | readonly RawValue[] | RawMapping;

export interface RawMapping {
  readonly [key: string]: RawValue;
}

export function isMapping(raw: RawValue): raw is RawMapping {
  return typeof raw === 'object' && raw !== null && !Array.isArray(raw);
}

/** What lies under these keys, or `null`. */
export function entryOf(raw: RawValue, ...keys: string[]): RawValue {
  return keys.reduce((at, key) => (isMapping(at) && Object.hasOwn(at, key) ? at[key]! : null), raw);
}

export interface SettingType<Result> {
  /** Stands for the value in `--help`. A switch has none. */
  readonly placeholder?: string;
  /** Whether the flag may be given again, and a flag or variable may list items between commas. */
  readonly repeats?: boolean;
  /** The result when the setting is not given and has no default. */
  readonly unset?: Result;
  /** Throws an error that says what was expected. It must not quote the value, which may be a secret. */
  read(raw: RawValue): Result;
}

export interface Setting<Result = unknown> {
  /** `cache-ttl` is `--cache-ttl`, `POSTERN_CACHE_TTL` and the key `cache_ttl` of the config file. */
  readonly name: string;
  readonly type: SettingType<Result>;
  readonly help: string;
  /** Written as a user would write it. */
  readonly default?: string;
  /** A letter: `w` for `-w`. */
  readonly short?: string;
  /** A variable without the `POSTERN_` prefix, which counts if the usual one is not set. */
  readonly otherVariable?: string;
  /** Keeps the value out of messages. */
  readonly secret?: boolean;
  /** A section of the config file, with no flag and no variable. */
  readonly fileOnly?: boolean;
  /** Has no key in the config file. */
  readonly notInFile?: boolean;
  /** Leaves the flag out of `--help`. */
  readonly hidden?: boolean;
}

/** A part's settings: `export const cacheSettings = { … } satisfies Declarations`. */
export type Declarations = Readonly<Record<string, Setting>>;

type ResultOf<Declared extends Setting> = Declared extends { default: string } | { type: { unset: unknown } }
  ? ReturnType<Declared['type']['read']>
  : ReturnType<Declared['type']['read']> | undefined;

/** The values of some declarations, under the same keys. */
export type SettingsOf<Declared extends Declarations> = {
  readonly [Key in keyof Declared]: ResultOf<Declared[Key]>;
};

export class SettingsError extends PosternError<'invalid_setting'> {
  constructor(message: string) {
    super('invalid_setting', message);
  }
}

export function fileKeyOf(setting: Setting): string {
  return setting.name.replaceAll('-', '_');
}

export const VARIABLE_PREFIX = 'POSTERN_';

export function variableOf(setting: Setting, prefix: string = VARIABLE_PREFIX): string {
  return prefix + fileKeyOf(setting).toUpperCase();
}
