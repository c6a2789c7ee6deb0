import type { ProgramOptions } from '../../rego/program.js';
import { signatures } from '../../rego/types/signatures.js';
import { type Declarations, SettingsError, type SettingsOf } from '../../settings/setting.js';
import { integer, text, toggle } from '../../settings/types.js';
import type { Inputs } from '../../state/load/files.js';
import { Problems } from '../../state/load/problems.js';
import { parseData, readBytes, textOf } from '../../state/load/read-file.js';
import { type LoadSettings, loadSettings } from '../../state/load/settings.js';
import { isPlainObject, type Value } from '../../value/value.js';

/** Shared by the commands that compile Rego themselves. */
export const compileSettings = {
  ...loadSettings,
  strict: {
    name: 'strict',
    short: 'S',
    type: toggle,
    help: 'also refuse unused imports, arguments and assignments',
  },
  capabilities: {
    name: 'capabilities',
    type: text('file'),
    help: 'allow only the built-in functions that this capabilities.json lists',
  },
} satisfies Declarations;

/** For the commands that take paths as arguments. */
export const pathSettings = {
  bundle: { name: 'bundle', short: 'b', type: toggle, help: 'load each path as a bundle' },
  maxErrors: { name: 'max-errors', short: 'm', type: integer(-1), help: 'show at most this many errors' },
} satisfies Declarations;

export function inputsOf(paths: readonly string[], { bundle }: SettingsOf<typeof pathSettings>): Inputs {
  return bundle ? { paths: [], bundlePaths: paths } : { paths };
}

type CompileSettings = SettingsOf<typeof compileSettings>;

/** Reads a document that is JSON or else YAML. `name` is for messages. Throws a `LoadError`. */
export function readDocument(name: string, settings: LoadSettings, bytes?: Uint8Array): Value {
  const problems = new Problems();
  const document = problems.attempt(name, () => {
    const source = textOf(bytes ?? readBytes(name, 'maxDataSize', settings));
    if (name.endsWith('.json')) return parseData(source, 'json', settings.maxDepth);
    // JSON goes first, since YAML rounds long numbers.
    const json = new Problems().attempt(name, () => parseData(source, 'json', settings.maxDepth));
    return json === undefined ? parseData(source, 'yaml', settings.maxDepth) : json;
  });
  problems.throwIfAny();
  return document!;
}

function builtinsMissingFrom(file: string, settings: LoadSettings): Set<string> {
  const capabilities = readDocument(file, settings);
  const listed = isPlainObject(capabilities) ? capabilities.builtins : undefined;
  if (!Array.isArray(listed)) throw new SettingsError(`${file} has no list named "builtins"`);
  const names = new Set(listed.filter(isPlainObject).map(({ name }) => name));
  return new Set([...signatures.keys()].filter((name) => !names.has(name)));
}

export function programOptions(settings: CompileSettings): ProgramOptions {
  const { strict, capabilities } = settings;
  return { strict, ...(capabilities && { forbiddenBuiltins: builtinsMissingFrom(capabilities, settings) }) };
}
