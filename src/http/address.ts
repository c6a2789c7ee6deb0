import type { Socket } from 'node:net';
import { SettingsError } from '../settings/setting.js';

export interface TcpAddress {
  /** Empty for every interface. */
  readonly host: string;
  readonly port: number;
  /** Absent where the address does not say: then it is HTTPS if there is a certificate. */
  readonly scheme?: 'http' | 'https';
}

export interface SocketAddress {
  readonly socketPath: string;
}

export type Address = TcpAddress | SocketAddress;

const TCP_ADDRESS = /^(?:(https?):\/\/)?(?:\[([^\]]+)\]|([^:/\s]*)):(\d{1,5})$/;
/** The system cuts a longer path short, without a word. */
const LONGEST_SOCKET_PATH = process.platform === 'linux' ? 107 : 103;

export function parseAddress(text: string): Address {
  const socketPath = /^unix:\/\/(.+)$/.exec(text)?.[1];
  if (socketPath !== undefined) {
    if (Buffer.byteLength(socketPath) <= LONGEST_SOCKET_PATH) return { socketPath };
    throw new SettingsError(`expected a socket path of at most ${LONGEST_SOCKET_PATH} bytes`);
  }
  const [, scheme, ipv6, name, port] = TCP_ADDRESS.exec(text) ?? [];
  if (!(Number(port) <= 65535)) throw new SettingsError('expected HOST:PORT, :PORT or unix:///path');
  return { host: ipv6 ?? name ?? '', port: Number(port), scheme: scheme as TcpAddress['scheme'] };
}

/** Whether only this machine can connect. */
export function isLocal(address: Address): boolean {
  return 'socketPath' in address || /^(localhost|::1|127(\.\d{1,3}){3})$/i.test(address.host);
}

export function describeAddress(address: Address): string {
  if ('socketPath' in address) return `unix://${address.socketPath}`;
  const { scheme, host, port } = address;
  return `${scheme ? `${scheme}://` : ''}${host.includes(':') ? `[${host}]` : host}:${port}`;
}

/** As OPA logs it: `@` for the client of a socket file. */
export function clientAddressOf({ remoteAddress, remotePort }: Socket): string {
  return remoteAddress === undefined ? '@' : describeAddress({ host: remoteAddress, port: remotePort! });
}
