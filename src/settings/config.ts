import { readFileSync } from 'node:fs';
import { messageOf } from '../value/errors.js';
import { decodeText, EncodingError } from '../value/text.js';
import { readMappingFile } from './config-file.js';
import { applyOverrides, type Override, parseOverrides } from './overrides.js';
import { type Declarations, type RawMapping, type Setting, SettingsError } from './setting.js';
import { anyText, listOf, text } from './types.js';

type Environment = Readonly<Record<string, string | undefined>>;

/** Declare these among the others to have the file read. */
export const configFileSettings = {
  configFile: {
    name: 'config-file',
    notInFile: true,
    short: 'c',
    type: text('file'),
    help: 'read settings from a YAML or JSON file',
  },
  overrides: {
    name: 'set',
    notInFile: true,
    type: { ...listOf(anyText), placeholder: 'key=value' },
    secret: true,
    help: 'override a key of the config file, such as decision_logs.console=true',
  },
  fileOverrides: {
    name: 'set-file',
    notInFile: true,
    type: { ...listOf(anyText), placeholder: 'key=file' },
    help: 'override a key of the config file with the text of a file',
  },
} satisfies Declarations;

export const VARIABLE_REFERENCE = /\$\{([^{}\s]+)\}/g;

/** The config file with its overrides, and where each of its top keys came from. */
export function readConfig(
  usesOf: (setting: Setting) => readonly string[],
  environment: Environment,
): { config: RawMapping; sourceOf: (key: string) => string } {
  // As in OPA, a reference to a variable that is not set stays as it is.
  const expand = (given: string): string =>
    given.replace(VARIABLE_REFERENCE, (reference, name: string) =>
      Object.hasOwn(environment, name) ? environment[name]! : reference,
    );
  const overridesOf = (setting: Setting, parse: (use: string) => Override[]): Override[] => {
    try {
      return usesOf(setting).flatMap(parse);
    } catch (error) {
      throw new SettingsError(`--${setting.name}: ${messageOf(error)}`);
    }
  };

  const fileName = usesOf(configFileSettings.configFile).at(-1);
  const file = fileName === undefined ? {} : Object.fromEntries(readMappingFile(fileName, expand));
  const overrides = [
    ...overridesOf(configFileSettings.overrides, (use) => parseOverrides(expand(use))),
    ...overridesOf(configFileSettings.fileOverrides, (use) => parseOverrides(use, readTrimmed)),
  ];
  const sourceOf = (key: string): string => {
    if (!overrides.some(({ path }) => path[0] === key)) return String(fileName);
    return Object.hasOwn(file, key) ? `${fileName} or --set` : '--set';
  };
  return { config: applyOverrides(file, overrides), sourceOf };
}

function readTrimmed(path: string): string {
  try {
    return decodeText(readFileSync(path)).trim();
  } catch (error) {
    throw error instanceof EncodingError ? new SettingsError(`${path}: ${error.message}`) : error;
  }
}
