import { lookup } from 'node:dns/promises';
import { isIP, type LookupFunction } from 'node:net';
import { NetworkError } from '../../rego/runtime/network.js';

/** Gives at least one address, or rejects. */
export type Resolver = (name: string) => Promise<string[]>;

export const systemResolver: Resolver = async (name) =>
  (await lookup(name, { all: true })).map(({ address }) => address);

export async function resolveName(resolver: Resolver, name: string): Promise<string[]> {
  const failure = (reason: string): NetworkError =>
    new NetworkError('network_failed', `lookup ${name}: ${reason}`);
  // The system's resolver would stop reading at a NUL, and so look up a name that was never allowed.
  if (!/^[\w.-]{1,254}$/.test(name)) throw failure('no such host');
  try {
    return await resolver(name);
  } catch (error) {
    throw failure(
      (error as NodeJS.ErrnoException).code === 'EAI_AGAIN' ? 'server misbehaving' : 'no such host',
    );
  }
}

/** The resolver in the form that sockets take. */
export function socketLookup(resolver: Resolver): LookupFunction {
  return (name, { all }, done) => {
    resolveName(resolver, name).then(
      (addresses) => {
        if (all)
          done(
            null,
            addresses.map((address) => ({ address, family: isIP(address) })),
          );
        else done(null, addresses[0]!, isIP(addresses[0]!));
      },
      (error: Error) => done(error, ''),
    );
  };
}
