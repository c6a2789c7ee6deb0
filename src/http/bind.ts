import { once } from 'node:events';
import type { AddressInfo, Server } from 'node:net';
import type { Logger } from 'pino';
import { SettingsError } from '../settings/setting.js';
import { messageOf, PosternError } from '../value/errors.js';
import { type Address, describeAddress, type TcpAddress } from './address.js';
import type { ListenSettings } from './settings.js';
import { listenOnSocket } from './unix-socket.js';

const NO_SUCH_FAMILY = new Set(['EADDRNOTAVAIL', 'EAFNOSUPPORT']);

/** Has a new server listen on each address. Gives their URLs, with the ports that the system chose. */
export async function bindAddresses(
  { addresses, socketMode, tlsCertFile }: ListenSettings,
  createServer: (isSecure: boolean) => Server,
  log: Logger,
): Promise<string[]> {
  const hasTls = tlsCertFile !== undefined;
  const urls: string[] = [];

  function newServer(isSecure: boolean): Server {
    if (isSecure && !hasTls)
      throw new SettingsError('HTTPS needs --tls-cert-file and --tls-private-key-file');
    const server = createServer(isSecure);
    // Failing to accept one connection, for want of file descriptors say, must not end the process.
    return server.once('listening', () =>
      server.on('error', (error) => log.error({ err: error }, 'Cannot accept.')),
    );
  }

  async function listenOnTcp({
    host,
    port,
    scheme = hasTls ? 'https' : 'http',
  }: TcpAddress): Promise<number> {
    const server = newServer(scheme === 'https');
    await once(server.listen({ host: host || undefined, port }), 'listening');
    const bound = server.address() as AddressInfo;
    urls.push(describeAddress({ scheme, host: bound.address, port: bound.port }));
    return bound.port;
  }

  async function listen(address: Address): Promise<void> {
    if ('socketPath' in address) {
      await listenOnSocket(newServer(false), address.socketPath, socketMode);
      urls.push(describeAddress(address));
    } else if (address.host === 'localhost') {
      // Clients disagree on which family the name means.
      const port = await listenOnTcp({ ...address, host: '127.0.0.1' });
      await listenOnTcp({ ...address, host: '::1', port }).catch((error: NodeJS.ErrnoException) => {
        if (!NO_SUCH_FAMILY.has(error.code ?? '')) throw error;
      });
    } else {
      await listenOnTcp(address);
    }
  }

  if (addresses.length === 0) throw new SettingsError('--addr needs at least one address');
  for (const address of addresses) {
    try {
      await listen(address);
    } catch (error) {
      throw new PosternError(
        'listen_failed',
        `cannot listen on ${describeAddress(address)}: ${messageOf(error)}`,
      );
    }
  }
  return urls;
}
