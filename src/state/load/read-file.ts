import { readFileSync, statSync } from 'node:fs';
import { JsonError, parseJson } from '../../value/parse-json.js';
import { decodeText, EncodingError, lineAt, noBreakSpaceHint } from '../../value/text.js';
import type { Value } from '../../value/value.js';
import { parseYaml, YamlError } from '../../value/yaml.js';
import { FileFault } from './problems.js';
import { type LoadSettings, loadSettings } from './settings.js';

export interface TextFile {
  readonly name: string;
  readonly text: string;
}

type SizeLimit = 'maxModuleSize' | 'maxDataSize' | 'maxBundleSize';

export function describeLimit(limit: SizeLimit, settings: LoadSettings): string {
  return `the limit of ${settings[limit]} bytes (--${loadSettings[limit].name})`;
}

export function checkSize(size: number, limit: SizeLimit, settings: LoadSettings): void {
  if (size > settings[limit]) throw new FileFault(`larger than ${describeLimit(limit, settings)}`);
}

export function readBytes(path: string, limit: SizeLimit, settings: LoadSettings): Buffer {
  const stats = statSync(path);
  if (stats.isCharacterDevice() || stats.isBlockDevice()) throw new FileFault('a device is not a file');
  checkSize(stats.size, limit, settings);
  const bytes = readFileSync(path);
  // A pipe has no size until it is read.
  checkSize(bytes.length, limit, settings);
  return bytes;
}

/** Nothing holds the bytes afterwards, so those of a large file are freed while its text is parsed. */
export function readText(
  path: string,
  limit: SizeLimit,
  settings: LoadSettings,
): { text: string; size: number } {
  const bytes = readBytes(path, limit, settings);
  return { text: textOf(bytes), size: bytes.length };
}

export function textOf(bytes: Uint8Array): string {
  try {
    return decodeText(bytes);
  } catch (error) {
    throw error instanceof EncodingError ? new FileFault(error.message, error.line) : error;
  }
}

export function parseData(text: string, format: 'json' | 'yaml', maxDepth: number): Value {
  try {
    return format === 'json' ? parseJson(text, maxDepth) : parseYaml(text, maxDepth);
  } catch (error) {
    if (!(error instanceof YamlError || error instanceof JsonError)) throw error;
    const hint = error.code.endsWith('too_deep') ? ' (--max-depth)' : noBreakSpaceHint(text);
    if (error instanceof YamlError)
      throw new FileFault(`invalid YAML: ${error.problem}${hint}`, error.line, error.column);
    const column = error.offset - text.slice(0, error.offset).lastIndexOf('\n');
    const problem = error.message.replace(/ at offset \d+$/, '');
    throw new FileFault(problem + hint, lineAt(text, error.offset), column);
  }
}
