import { type Declarations, SettingsError, type SettingsOf, type SettingType } from '../settings/setting.js';
import { duration, listOf, mapOf, oneOf, scalar, text } from '../settings/types.js';
import { DEFAULT_RULES } from './cascade/rules.js';
import { type Minimum, MINIMUMS } from './forge/actions.js';

const minimum = oneOf(...MINIMUMS);

const assignment = scalar('action=minimum', (given): [string, Minimum] => {
  const at = given.lastIndexOf('=');
  if (at < 1) throw new SettingsError('expected an action and its minimum, such as wiki:edit=write');
  return [given.slice(0, at).trim(), minimum.read(given.slice(at + 1))];
});

/** `action=minimum` items, or a mapping in the config file. */
const forgeActions = {
  ...listOf(assignment),
  read: (raw) =>
    typeof raw === 'string' || Array.isArray(raw)
      ? listOf(assignment).read(raw)
      : [...mapOf(minimum).read(raw)],
} satisfies SettingType<readonly [string, Minimum][]>;

const folderName = scalar('name', (given) => {
  if (given === '' || given.includes('/')) throw new SettingsError('expected the name of one folder');
  return given;
});

export const modelSettings = {
  zddcRoot: {
    name: 'zddc-root',
    type: text('folder'),
    help: 'give inputs without a policy_chain one from the .zddc files under this folder',
  },
  zddcRescanMs: {
    name: 'zddc-rescan',
    type: duration,
    default: '1m',
    help: 'read the whole of --zddc-root again this often, for changes that raise no event; 0 never does',
  },
  cascadeMode: {
    name: 'cascade-mode',
    type: oneOf('delegated', 'strict'),
    default: DEFAULT_RULES.mode,
    help: 'in strict mode, no folder can undo an explicit deny from above',
  },
  cascadeRoles: {
    name: 'cascade-roles',
    type: oneOf('shadow', 'union'),
    default: DEFAULT_RULES.roles,
    help: 'whether a deeper definition of a role replaces those above it or adds to them',
  },
  cascadeWormFolders: {
    name: 'cascade-worm-folders',
    type: {
      ...listOf(folderName),
      read: (raw) => listOf(folderName).read(typeof raw === 'string' ? raw.split(',') : raw),
    } satisfies SettingType<readonly string[]>,
    default: DEFAULT_RULES.wormFolders.join(','),
    help: 'folder names that start a write-once zone',
  },
  cascadeNoAcl: {
    name: 'cascade-no-acl',
    type: oneOf('read', 'all'),
    default: DEFAULT_RULES.bareTree,
    help: 'what everyone may do in a tree with no ACL at all',
  },
  forgeActions: {
    name: 'forge-actions',
    type: forgeActions,
    help: 'add a forge action or change its minimum role',
  },
  bootstrapAdmin: {
    name: 'bootstrap-admin',
    otherVariable: 'BOOTSTRAP_ADMIN',
    type: text('email'),
    help: 'the admin of any repository that has none',
  },
  branchPolicy: {
    name: 'branch-policy',
    type: text('file'),
    help: 'the YAML policy that omnigraph/access answers from',
  },
} satisfies Declarations;

export type ModelSettings = SettingsOf<typeof modelSettings>;
