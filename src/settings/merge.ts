import { messageOf } from '../value/errors.js';
import { readConfig } from './config.js';
import {
  type Declarations,
  entryOf,
  fileKeyOf,
  type RawMapping,
  type RawValue,
  type Setting,
  SettingsError,
  type SettingsOf,
  VARIABLE_PREFIX,
  variableOf,
} from './setting.js';
import { didYouMean } from './suggest.js';

interface Sources {
  /** Each use of each flag, by the setting's name. */
  readonly flags?: ReadonlyMap<string, readonly string[]>;
  readonly environment?: Readonly<Record<string, string | undefined>>;
  /** Another program's variables: the flags that they may set, each as `prefix` and the flag's name in capitals. */
  readonly foreign?: { readonly prefix: string; readonly flags: readonly string[] };
  /** The config file with its overrides, if they have been read already. */
  readonly config?: RawMapping;
  /** Restates parts of the config file under the keys that are read. */
  readonly translate?: (config: RawMapping) => RawMapping;
}

interface Given {
  readonly raw: RawValue;
  readonly origin: string;
}

// Kubernetes describes every service to every pod in variables that start with the service's name.
const SERVICE_VARIABLE = /_SERVICE_(HOST|PORT(_\w+)?)$|_PORT_\d+_(TCP|UDP|SCTP)(_(PROTO|PORT|ADDR))?$/;
const SERVICE_LINK = /_PORT=(tcp|udp|sctp):\/\//;

/** Takes each setting from its flag, its variable, the config file or its default. Reports all faults at once. */
export function mergeSettings<Declared extends Declarations>(
  declarations: Declared,
  sources: Sources = {},
): SettingsOf<Declared> {
  return readSettings(declarations, sources).settings;
}

/** As `mergeSettings`, and also gives the config file with its overrides. */
export function readSettings<Declared extends Declarations>(
  declarations: Declared,
  sources: Sources,
): { settings: SettingsOf<Declared>; config: RawMapping } {
  const all = Object.values(declarations);
  const usesOf = (setting: Setting): readonly string[] =>
    all.includes(setting) ? (usesInProcess(setting, sources)?.uses ?? []) : [];
  const { config, sourceOf } = sources.config
    ? { config: sources.config, sourceOf: () => 'the config file' }
    : readConfig(usesOf, sources.environment ?? {});
  const file = sources.translate?.(config) ?? config;
  const faults = [...unknownVariables(all, sources), ...unknownKeys(all, file, sourceOf)];

  const values: Record<string, unknown> = {};
  for (const [property, setting] of Object.entries(declarations)) {
    const key = fileKeyOf(setting);
    const candidates = [
      fromProcess(setting, sources),
      { raw: setting.notInFile ? null : entryOf(file, key), origin: `${key} in ${sourceOf(key)}` },
      { raw: setting.default ?? null, origin: `the default of --${setting.name}` },
    ];
    const given = candidates.find((candidate) => candidate && candidate.raw !== null);
    try {
      values[property] = given ? setting.type.read(given.raw) : setting.type.unset;
    } catch (error) {
      const shown = setting.secret || setting.fileOnly ? '' : ` is ${JSON.stringify(given?.raw)}`;
      faults.push(`${given?.origin}${shown}: ${messageOf(error)}`);
    }
  }
  if (faults.length > 0) throw new SettingsError(faults.join('\n'));
  return { settings: values as SettingsOf<Declared>, config };
}

function fromProcess(setting: Setting, sources: Sources): Given | undefined {
  const given = usesInProcess(setting, sources);
  if (!given) return undefined;
  const { uses, origin } = given;
  return { raw: setting.type.repeats ? uses.flatMap((use) => use.split(',')) : uses.at(-1)!, origin };
}

function usesInProcess(
  setting: Setting,
  { flags, environment, foreign }: Sources,
): { uses: readonly string[]; origin: string } | undefined {
  if (setting.fileOnly) return undefined;
  const uses = flags?.get(setting.name);
  if (uses) return { uses, origin: `--${setting.name}` };
  const foreignVariable = foreign?.flags.includes(setting.name)
    ? variableOf(setting, foreign.prefix)
    : undefined;
  const origin = [variableOf(setting), setting.otherVariable, foreignVariable].find(
    (name) => name && environment?.[name],
  );
  return origin ? { uses: [environment![origin]!], origin } : undefined;
}

function unknownVariables(all: readonly Setting[], { environment = {}, foreign }: Sources): string[] {
  const unknown = (prefix: string, settings: readonly Setting[]): string[] => {
    const known = settings.map((setting) => variableOf(setting, prefix));
    return Object.keys(environment)
      .filter((name) => name.startsWith(prefix) && !known.includes(name))
      .filter((name) => !SERVICE_VARIABLE.test(name) && !SERVICE_LINK.test(`${name}=${environment[name]}`))
      .map((name) => `unknown variable ${name}${didYouMean(name, known, prefix)}`);
  };
  return [
    ...unknown(
      VARIABLE_PREFIX,
      all.filter(({ fileOnly }) => !fileOnly),
    ),
    ...(foreign
      ? unknown(
          foreign.prefix,
          all.filter(({ name }) => foreign.flags.includes(name)),
        )
      : []),
  ];
}

function unknownKeys(all: readonly Setting[], file: RawMapping, sourceOf: (key: string) => string): string[] {
  const known = all.filter(({ notInFile }) => !notInFile).map(fileKeyOf);
  return Object.keys(file)
    .filter((key) => !known.includes(key))
    .map((key) => `unknown key ${JSON.stringify(key)} in ${sourceOf(key)}${didYouMean(key, known)}`);
}
