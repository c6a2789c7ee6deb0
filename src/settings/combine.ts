import { type Declarations, fileKeyOf, SettingsError } from './setting.js';

type Intersection<Parts> = Parts extends readonly [infer First, ...infer Rest]
  ? First & Intersection<Rest>
  : unknown;

/** Joins the declarations of several parts. Unlike a spread, it never lets one replace another. */
export function combineSettings<const Parts extends readonly Declarations[]>(
  ...parts: Parts
): Intersection<Parts> {
  const entries = parts.flatMap((part) => Object.entries(part));
  const names = entries.flatMap(([property, setting]) => [
    property,
    ...(setting.fileOnly ? [] : [`--${setting.name}`]),
    ...(setting.notInFile ? [] : [`${fileKeyOf(setting)} of the config file`]),
  ]);
  const repeated = names.find((name, at) => names.indexOf(name) !== at);
  if (repeated !== undefined) throw new SettingsError(`the setting ${repeated} is declared twice`);
  return Object.fromEntries(entries) as Intersection<Parts>;
}
