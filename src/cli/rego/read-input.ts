import { buffer } from 'node:stream/consumers';
import { type Declarations, SettingsError, type SettingsOf } from '../../settings/setting.js';
import { text, toggle } from '../../settings/types.js';
import type { LoadSettings } from '../../state/load/settings.js';
import type { Value } from '../../value/value.js';
import { readDocument } from './compile-options.js';

export const inputSettings = {
  input: { name: 'input', short: 'i', type: text('file'), help: 'read the input from a JSON or YAML file' },
  stdinInput: { name: 'stdin-input', short: 'I', type: toggle, help: 'read the input from standard input' },
} satisfies Declarations;

export type InputSettings = SettingsOf<typeof inputSettings>;

export async function readInput(
  { input, stdinInput }: InputSettings,
  limits: LoadSettings,
): Promise<Value | undefined> {
  if (stdinInput && input !== undefined)
    throw new SettingsError('specify --stdin-input or --input but not both');
  if (stdinInput) return readDocument('standard input', limits, await buffer(process.stdin));
  return input === undefined ? undefined : readDocument(input, limits);
}
