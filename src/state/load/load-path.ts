import { existsSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

export interface LoadPath {
  readonly path: string;
  /** Where under `data` the path's documents go. */
  readonly mount: readonly string[];
}

/** Reads `PATH`, `file://PATH` or `dotted.prefix:PATH`. A file whose name has a colon is just that file. */
export function parseLoadPath(argument: string): LoadPath {
  const colon = argument.indexOf(':');
  if (colon <= 0 || argument.startsWith('file://') || existsSync(argument))
    return { path: withoutFileScheme(argument), mount: [] };
  return { path: withoutFileScheme(argument.slice(colon + 1)), mount: argument.slice(0, colon).split('.') };
}

function withoutFileScheme(path: string): string {
  return path.startsWith('file:///') ? fileURLToPath(path) : path.replace(/^file:\/\//, '');
}
