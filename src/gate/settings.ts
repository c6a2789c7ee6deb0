import { isRepoName } from '../models/docstore/target.js';
import { type Declarations, SettingsError, type SettingsOf, type SettingType } from '../settings/setting.js';
import { byteSize, listOf, scalar, toggle } from '../settings/types.js';

const repoList = listOf(
  scalar('name=path', (given): [string, string] => {
    const [, name, path] = /^([^=]+)=(.+)$/.exec(given) ?? [];
    if (name === undefined || path === undefined || !isRepoName(name))
      throw new SettingsError('expected NAME=PATH, such as acme/docs=/srv/git/docs.git');
    return [name, path];
  }),
);

const gitRepos = {
  ...repoList,
  unset: new Map(),
  read(raw) {
    const given = repoList.read(raw);
    const paths = new Map(given);
    if (paths.size < given.length) throw new SettingsError('expected each name only once');
    return paths;
  },
} satisfies SettingType<ReadonlyMap<string, string>>;

export const gateSettings = {
  gitRepos: {
    name: 'repo',
    type: gitRepos,
    help: "read a repository's gates and OWNERS from this git repository",
  },
  dropStale: {
    name: 'drop-stale',
    type: toggle,
    help: 'keep reviews and checks from before head_sequence out of the input of gates',
  },
  gateCacheBytes: {
    name: 'gate-cache-size',
    type: byteSize,
    default: '64MiB',
    help: 'most memory for compiled gates and OWNERS files',
  },
} satisfies Declarations;

export type GateSettings = SettingsOf<typeof gateSettings>;
