import { type Declarations, SettingsError, type SettingsOf, type SettingType } from '../settings/setting.js';
import { byteSize, duration, integer, listOf, mapOf, oneOf, scalar, timeout } from '../settings/types.js';
import { printPath, parsePath, type Path } from './path.js';

export type FailMode = 'closed' | 'open';

const failMode = oneOf<FailMode>('closed', 'open');

const failModesByPrefix = {
  unset: [],
  read: (raw) =>
    withoutRepeats(
      [...mapOf(failMode).read(raw)].map(([prefix, mode]) => ({ path: parsePath(prefix), mode })),
    ),
} satisfies SettingType<unknown>;

const upstreamList = listOf(
  scalar('prefix=url', (given) => {
    const [, prefix, target] = /^([^=:]*)=(.*)$/.exec(given) ?? [];
    if (prefix === undefined || target === undefined)
      throw new SettingsError('expected PREFIX=URL, such as authz=http://localhost:8282');
    if (!/^(https?:\/\/|unix:\/\/\/)[^?#]+$/.test(target) || !URL.canParse(target))
      throw new SettingsError('expected an http://, https:// or unix:/// URL with no query');
    if (/%(?![\da-f]{2})/i.test(target)) throw new SettingsError('expected %25 for a percent sign in a URL');
    const url = new URL(target);
    if (url.protocol !== 'unix:' && /\/v1\/data(\/|$)/.test(url.pathname))
      throw new SettingsError("expected the server's base URL, without /v1/data");
    return { path: parsePath(prefix), url };
  }),
);

const upstreams = {
  ...upstreamList,
  read: (raw) => withoutRepeats(upstreamList.read(raw)),
} satisfies SettingType<unknown>;

function withoutRepeats<Entry extends { readonly path: Path }>(entries: readonly Entry[]): readonly Entry[] {
  const paths = entries.map(({ path }) => printPath(path));
  const repeated = paths.find((path, at) => paths.indexOf(path) !== at);
  if (repeated !== undefined) throw new SettingsError(`the prefix ${repeated} is given twice`);
  return entries;
}

export const decisionSettings = {
  upstreams: {
    name: 'upstream',
    type: upstreams,
    secret: true,
    help: 'send the paths under a prefix to another OPA-compatible server',
  },
  upstreamTimeoutMs: {
    name: 'upstream-timeout',
    type: timeout,
    default: '5s',
    help: 'how long an upstream server may take',
  },
  upstreamMaxReplyBytes: {
    name: 'upstream-max-reply-size',
    type: byteSize,
    default: '64MiB',
    help: 'largest reply from an upstream server',
  },
  cacheTtlMs: {
    name: 'cache-ttl',
    type: duration,
    default: '1s',
    help: 'how long a decision may be given again; 0 turns the cache off',
  },
  cacheMaxEntries: {
    name: 'cache-max-entries',
    type: integer(1, 10_000_000),
    default: '10000',
    help: 'most decisions in the cache',
  },
  cacheMaxBytes: {
    name: 'cache-max-size',
    type: byteSize,
    default: '32MiB',
    help: 'most memory for the cache',
  },
  failMode: {
    name: 'fail-mode',
    type: failMode,
    default: 'closed',
    help: 'whether a failure on a path that ends in allow denies or allows',
  },
  failModesByPrefix: {
    name: 'fail-mode-by-prefix',
    type: failModesByPrefix,
    fileOnly: true,
    help: 'the fail mode under each path prefix; the longest wins',
  },
} satisfies Declarations;

export type DecisionSettings = SettingsOf<typeof decisionSettings>;
