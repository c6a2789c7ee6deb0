import { isIPv6 } from 'node:net';
import { resolve } from 'node:path';
import { NetworkError } from '../../rego/runtime/network.js';
import { SettingsError } from '../../settings/setting.js';

const UNIX = 'unix:';

/** One spelling for each host: lower case, no final dot, IPv6 shortened and in brackets. */
function normalHost(host: string): string {
  const url = `http://[${host}]`;
  return isIPv6(host) && URL.canParse(url) ? new URL(url).hostname : host.toLowerCase().replace(/\.$/, '');
}

export function readHostPattern(given: string): string {
  if (given.startsWith(UNIX)) return UNIX + resolve(given.slice(UNIX.length));
  const host = given.replace(/^\[(.*)\]$/, '$1');
  if (given === '*' || isIPv6(host) || /^(?:\*\.)?[\w-][\w.-]*$/.test(host)) return normalHost(host);
  throw new SettingsError('expected a host with no scheme or port, *.domain, unix:PATH, * or none');
}

export function checkHost(patterns: readonly string[], host: string): void {
  const name = normalHost(host);
  const allows = (pattern: string): boolean =>
    pattern.startsWith('*') ? name.endsWith(pattern.slice(1)) : pattern === name && pattern !== 'none';
  if (!patterns.some(allows)) throw new NetworkError('network_refused', `disallowed host: ${host}`);
}

/** Gives the path to connect to. */
export function checkSocket(patterns: readonly string[], path: string): string {
  const absolute = resolve(path);
  if (patterns.includes('*') || patterns.includes(UNIX + absolute)) return absolute;
  throw new NetworkError('network_refused', `disallowed socket: ${path}`);
}
