import { kindOf } from '../load/file-kind.js';

export type MemberRole = 'manifest' | 'signatures' | 'delta' | 'data' | 'wasm' | 'rego' | 'cedar' | 'tests';

const ROLE_BY_NAME = new Map<string, MemberRole>([
  ['.manifest', 'manifest'],
  ['.signatures.json', 'signatures'],
  ['patch.json', 'delta'],
  ['data.json', 'data'],
  ['data.yaml', 'data'],
  ['data.yml', 'data'],
  ['policy.wasm', 'wasm'],
]);

/** What a file means in a bundle, if anything. */
export function roleOf(path: string): MemberRole | undefined {
  const kind = kindOf(path);
  if (kind === 'rego' || kind === 'cedar' || kind === 'tests') return kind;
  return ROLE_BY_NAME.get(path.slice(path.lastIndexOf('/') + 1));
}
