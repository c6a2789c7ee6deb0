import { messageOf } from '../value/errors.js';
import { type RawValue, SettingsError, type SettingType } from './setting.js';
import { didYouMean } from './suggest.js';
import { scalar } from './types.js';

type Fields = Readonly<Record<string, SettingType<unknown>>>;

type SectionOf<Declared extends Fields> = {
  readonly [Key in keyof Declared]: Declared[Key] extends { unset: unknown }
    ? ReturnType<Declared[Key]['read']>
    : Declared[Key] extends { isRequired: true }
      ? ReturnType<Declared[Key]['read']>
      : ReturnType<Declared[Key]['read']> | undefined;
};

/** A mapping in the config file with these keys and no others. */
export function section<Declared extends Fields>(fields: Declared): SettingType<SectionOf<Declared>> {
  return {
    read(raw) {
      const given = raw ?? {};
      if (typeof given !== 'object' || Array.isArray(given))
        throw new SettingsError('expected a mapping of keys to values');
      const unknown = Object.keys(given).find((key) => !Object.hasOwn(fields, key));
      if (unknown !== undefined)
        throw new SettingsError(
          `unknown key ${JSON.stringify(unknown)}${didYouMean(unknown, Object.keys(fields))}`,
        );
      const entries = Object.entries(fields).map(([key, type]) => [
        key,
        readField(key, type, (given as Record<string, RawValue>)[key] ?? null),
      ]);
      return Object.fromEntries(entries) as SectionOf<Declared>;
    },
  };
}

export function required<Result>(type: SettingType<Result>): SettingType<Result> & { isRequired: true } {
  return { ...type, isRequired: true };
}

export function withDefault<Result>(
  type: SettingType<Result>,
  unset: Result,
): SettingType<Result> & { unset: Result } {
  return { ...type, unset };
}

/** A key that stops start-up, since ignoring it would mislead. */
export function unsupported(feature: string): SettingType<never> {
  return {
    read() {
      throw new SettingsError(`Postern does not support ${feature}`);
    },
  };
}

/** Accepts only the value that OPA has by default. */
export function only(value: string, feature: string): SettingType<string> {
  return scalar(value, (given) =>
    given === value || given === '' ? value : unsupported(feature).read(given),
  );
}

/** `type`, with a further check or conversion. */
export function refined<From, To>(type: SettingType<From>, refine: (value: From) => To): SettingType<To> {
  return { placeholder: type.placeholder, read: (raw) => refine(type.read(raw)) };
}

function readField(key: string, type: SettingType<unknown>, raw: RawValue): unknown {
  if (raw === null && 'isRequired' in type) throw new SettingsError(`${key} is missing`);
  try {
    return raw === null ? type.unset : type.read(raw);
  } catch (error) {
    throw new SettingsError(`${key}: ${messageOf(error)}`);
  }
}
