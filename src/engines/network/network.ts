import type { Network } from '../../rego/runtime/network.js';
import { PosternError } from '../../value/errors.js';
import { checkHost } from './allowed-hosts.js';
import type { HttpClient } from './http-client.js';
import { resolveName, type Resolver, systemResolver } from './resolver.js';
import type { NetworkOptions } from './settings.js';

function untilAborted<Result>(work: Promise<Result>, signal: AbortSignal): Promise<Result> {
  return new Promise((resolve, reject) => {
    const abort = (): void => reject(signal.reason);
    signal.addEventListener('abort', abort);
    work.then(resolve, reject).finally(() => signal.removeEventListener('abort', abort));
  });
}

const refuse = (): Promise<never> =>
  Promise.reject(new PosternError('offline', 'the policy needs the network'));

/** What `http.send` and `net.lookup_ip_addr` reach. The HTTP client is loaded at its first use. */
export function createNetwork(options: NetworkOptions, resolver: Resolver = systemResolver): Network {
  if (options.isOffline) return { lookup: refuse, send: refuse };
  let client: Promise<HttpClient> | undefined;
  return {
    async lookup(name, signal) {
      signal.throwIfAborted();
      checkHost(options.allowNet, name);
      return untilAborted(resolveName(resolver, name), signal);
    },
    async send(request, signal) {
      client ??= import('./http-client.js').then(({ HttpClient }) => new HttpClient(options, resolver));
      return (await client).send(request, signal);
    },
  };
}
