import { posix } from 'node:path';

/** A request's target, in its two parts. The path is still percent-encoded. */
export function splitTarget(url: string): { path: string; query: string } {
  const [, path = '', query = ''] = /^(?:https?:\/\/[^/?#]*)?([^?#]*)(?:\?([^#]*))?/i.exec(url) ?? [];
  return { path: path || '/', query };
}

export function parametersOf(url: string): URLSearchParams {
  return new URLSearchParams(splitTarget(url).query);
}

export interface Redirect {
  readonly status: 301 | 307;
  readonly location: string;
}

/** Where OPA sends a path that has a trailing slash, or an empty or dot segment. */
export function redirectFor(url: string): Redirect | undefined {
  const { path, query } = splitTarget(url);
  const tidied = posix.normalize(path);
  const bare = tidied.replace(/(?<=.)\/$/, '');
  if (bare === path) return undefined;
  // Browsers read a backslash as a slash, and two slashes as the start of another host.
  const location = bare.replaceAll('\\', '%5C') + (query && `?${query}`);
  return { status: tidied === path ? 301 : 307, location };
}

/** As in OPA, a parameter is on when it is bare or `true`. */
export function isOn(parameters: URLSearchParams, name: string): boolean {
  const values = parameters.getAll(name);
  return (values.length === 1 && values[0] === '') || values.some((value) => value.toLowerCase() === 'true');
}
