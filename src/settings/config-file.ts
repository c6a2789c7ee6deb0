import { readFileSync } from 'node:fs';
import type * as Yaml from 'yaml';
import { messageOf } from '../value/errors.js';
import { lazyPackage } from '../value/lazy.js';
import { decodeText, noBreakSpaceHint } from '../value/text.js';
import { type RawValue, SettingsError } from './setting.js';

const yaml = lazyPackage<typeof Yaml>('yaml');

/**
 * Reads a JSON or YAML mapping with every scalar as the text that was written, so `0755` and `no` are not
 * turned into something else. Errors give a line but quote nothing, since the file may hold secrets.
 */
export function readMappingFile(
  path: string,
  expand: (text: string) => string = String,
): ReadonlyMap<string, RawValue> {
  let content: unknown;
  try {
    content = parse(expand(decodeText(readFileSync(path))).replace(/\r\n?/g, '\n'));
  } catch (error) {
    throw new SettingsError(`cannot read ${path}: ${messageOf(error)}`);
  }
  if (typeof content !== 'object' || Array.isArray(content))
    throw new SettingsError(`${path} must hold a mapping of keys to values`);
  return new Map(Object.entries(content ?? {}));
}

function parse(text: string): unknown {
  const document = yaml().parseDocument(text, { schema: 'failsafe', customTags: ['null'], merge: true });
  const fault = document.errors[0] ?? document.warnings[0];
  if (fault) {
    const cause = fault.code.toLowerCase().replaceAll('_', ' ');
    throw new SettingsError(
      `invalid YAML at line ${fault.linePos?.[0].line ?? 1}: ${cause}${noBreakSpaceHint(text)}`,
    );
  }
  try {
    return document.toJS();
  } catch {
    throw new SettingsError('invalid YAML: an alias cannot be resolved (quote a value that starts with *)');
  }
}
