import { messageOf } from '../value/errors.js';
import { readMappingFile } from './config-file.js';
import {
  type Declarations,
  fileKeyOf,
  type RawValue,
  type Setting,
  SettingsError,
  type SettingsOf,
  VARIABLE_PREFIX,
  variableOf,
} from './setting.js';
import { didYouMean } from './suggest.js';
import { text } from './types.js';

export interface Sources {
  /** Each use of each flag, by the setting's name. */
  readonly flags?: ReadonlyMap<string, readonly string[]>;
  readonly environment?: Readonly<Record<string, string | undefined>>;
}

/** Declare this among the others to have the file read. */
export const configFileSetting = {
  name: 'config-file',
  short: 'c',
  type: text('file'),
  help: 'read settings from a YAML or JSON file',
} satisfies Setting;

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
  const all = Object.values(declarations);
  const fileName = all.includes(configFileSetting) ? fromProcess(configFileSetting, sources)?.raw : undefined;
  const file = typeof fileName === 'string' ? readMappingFile(fileName) : new Map<string, RawValue>();
  const faults = [...unknownVariables(all, sources), ...unknownKeys(all, file, String(fileName))];

  const values: Record<string, unknown> = {};
  for (const [property, setting] of Object.entries(declarations)) {
    const key = fileKeyOf(setting);
    const candidates = [
      fromProcess(setting, sources),
      { raw: file.get(key) ?? null, origin: `${key} in ${fileName}` },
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
  return values as SettingsOf<Declared>;
}

function fromProcess(setting: Setting, { flags, environment }: Sources): Given | undefined {
  if (setting.fileOnly) return undefined;
  const rawOf = (uses: readonly string[]): RawValue =>
    setting.type.repeats ? uses.flatMap((use) => use.split(',')) : uses.at(-1)!;
  const uses = flags?.get(setting.name);
  if (uses) return { raw: rawOf(uses), origin: `--${setting.name}` };
  const origin = [variableOf(setting), setting.otherVariable].find((name) => name && environment?.[name]);
  return origin ? { raw: rawOf([environment![origin]!]), origin } : undefined;
}

function unknownVariables(all: readonly Setting[], { environment = {} }: Sources): string[] {
  const known = all.filter((setting) => !setting.fileOnly).map(variableOf);
  return Object.keys(environment)
    .filter((name) => name.startsWith(VARIABLE_PREFIX) && !known.includes(name))
    .filter((name) => !SERVICE_VARIABLE.test(name) && !SERVICE_LINK.test(`${name}=${environment[name]}`))
    .map((name) => `unknown variable ${name}${didYouMean(name, known, VARIABLE_PREFIX)}`);
}

function unknownKeys(
  all: readonly Setting[],
  file: ReadonlyMap<string, RawValue>,
  fileName: string,
): string[] {
  const known = all.filter((setting) => setting !== configFileSetting).map(fileKeyOf);
  return [...file.keys()]
    .filter((key) => !known.includes(key))
    .map((key) => `unknown key ${JSON.stringify(key)} in ${fileName}${didYouMean(key, known)}`);
}
