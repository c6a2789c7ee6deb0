import { entryOf, isMapping, type RawMapping, type RawValue, SettingsError } from './setting.js';

type Step = string | number;

/** `key=value`, where a backslash escapes any character and a value in braces is a list. */
const ASSIGNMENT = /((?:\\.|[^\\=,])+)=(\{(?:\\.|[^\\}])*\}(?=,|$)|(?:\\.|[^\\,])*)(?:,|$)/sy;
const STEP = /((?:\\.|[^\\.[])+)((?:\[\d{1,4}\])*)(?:\.(?=.)|$)/sy;
const ITEM = /(?:\\.|[^\\,])+/gs;

export interface Override {
  readonly path: readonly Step[];
  readonly value: RawValue;
}

/** One use of `--set`, such as `a.b=1,c[0].d={x,y}`. With `valueOf`, each value is only the name of the real one. */
export function parseOverrides(text: string, valueOf?: (name: string) => string): Override[] {
  return matchWhole(
    text,
    ASSIGNMENT,
    'expected KEY=VALUE, with a backslash before each comma of a value',
  ).map(([, key, value]) => ({
    path: parseKey(key!),
    value: valueOf ? valueOf(unescape(value!)) : parseValue(value!),
  }));
}

/** Mappings merge at every depth. A list among the overrides replaces the file's list whole. */
export function applyOverrides(file: RawMapping, overrides: readonly Override[]): RawMapping {
  const given = overrides.reduce<RawValue>((tree, { path, value }) => withValue(tree, path, value), {});
  return merge(file, given) as RawMapping;
}

function matchWhole(text: string, pattern: RegExp, expectation: string): RegExpExecArray[] {
  const matches = [];
  for (pattern.lastIndex = 0; pattern.lastIndex < text.length;) {
    const match = pattern.exec(text);
    if (!match) throw new SettingsError(expectation);
    matches.push(match);
  }
  return matches;
}

function parseKey(key: string): Step[] {
  return matchWhole(key, STEP, 'expected a key such as services.main.url or services[0].url').flatMap(
    ([, name, indexes]) => [unescape(name!), ...(indexes!.match(/\d+/g) ?? []).map(Number)],
  );
}

function parseValue(text: string): RawValue {
  // In OPA's notation, this is how to write a section with no keys.
  if (text === 'null') return {};
  if (text === '[]') return [];
  return /^\{.*\}$/s.test(text) ? (text.slice(1, -1).match(ITEM) ?? []).map(unescape) : unescape(text);
}

function unescape(text: string): string {
  return text.replace(/\\(.)/gs, '$1');
}

function withValue(tree: RawValue, [step, ...rest]: readonly Step[], value: RawValue): RawValue {
  if (step === undefined) return value;
  if (typeof step === 'number') {
    const items: RawValue[] = Array.isArray(tree) ? [...tree] : [];
    items[step] = withValue(items[step] ?? null, rest, value);
    return Array.from(items, (item) => item ?? null);
  }
  const mapping = isMapping(tree) ? tree : {};
  return { ...mapping, [step]: withValue(entryOf(mapping, step), rest, value) };
}

function merge(under: RawValue, over: RawValue): RawValue {
  if (!isMapping(under) || !isMapping(over)) return over;
  const merged = Object.entries(over).map(([key, value]) => [key, merge(entryOf(under, key), value)]);
  return { ...under, ...Object.fromEntries(merged) };
}
