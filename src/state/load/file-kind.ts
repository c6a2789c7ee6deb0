export type FileKind = 'rego' | 'json' | 'yaml' | 'tests' | 'cedar' | 'branch-policy' | 'archive' | 'wasm';

const KINDS: ReadonlyArray<readonly [RegExp, FileKind | undefined]> = [
  // macOS keeps a file's attributes in `._NAME`, and Emacs its lock in `.#NAME`.
  [/(^|[/\\])\.[_#][^/\\]*$/, undefined],
  [/\.rego$/, 'rego'],
  [/\.json$/, 'json'],
  [/\.tests\.ya?ml$/, 'tests'],
  [/(^|[/\\])branch-policy\.yaml$/, 'branch-policy'],
  [/\.ya?ml$/, 'yaml'],
  [/\.cedar(schema)?$/, 'cedar'],
  [/\.tar\.gz$/, 'archive'],
  [/\.wasm$/, 'wasm'],
];

export function kindOf(path: string): FileKind | undefined {
  return KINDS.find(([pattern]) => pattern.test(path))?.[1];
}
