import type { Declarations, SettingsOf } from '../../settings/setting.js';
import { byteSize, listOf, scalar } from '../../settings/types.js';
import { readHostPattern } from './allowed-hosts.js';

export const networkSettings = {
  allowNet: {
    name: 'allow-net',
    type: listOf(scalar('host', readHostPattern)),
    default: '*',
    help: 'where http.send and net.lookup_ip_addr may go: a host, *.domain, unix:PATH, * or none',
  },
  httpSendMaxReply: {
    name: 'http-send-max-reply',
    type: byteSize,
    default: '16MiB',
    help: 'largest reply body that http.send reads',
  },
  httpSendCacheSize: {
    name: 'http-send-cache-size',
    type: byteSize,
    default: '32MiB',
    help: 'memory for the replies that http.send caches, in each thread',
  },
} satisfies Declarations;

export type NetworkSettings = SettingsOf<typeof networkSettings>;

/** Plain data, so it can be sent to a worker. */
export interface NetworkOptions extends NetworkSettings {
  /** The server's private keys, which a policy must not present as its own. */
  readonly ownKeyFiles?: readonly string[];
  /** An evaluation that needs the network then fails with the code `offline`, which no policy can catch. */
  readonly isOffline?: boolean;
}
