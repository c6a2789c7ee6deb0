export const ANN = 'ann@example.com';

export const acl = (permissions, more = {}) => ({ acl: { permissions, ...more } });
export const grant = (verbs) => acl({ [ANN]: verbs });
const fence = (permissions = {}) => acl(permissions, { inherit: false });
const chain = (...levels) => ({ has_any_file: true, levels });

export const ask = (action, path, levels, more = {}) => ({
  user: { email: ANN },
  action,
  path,
  policy_chain: { has_any_file: true, levels },
  ...more,
});
const read = (...levels) => ask('read', '/a/b/c', levels);
const readAs = (email, principal) => ({ ...read(acl({ [principal]: 'r' })), user: { email } });
const operate = (operation, path, levels, more) => ask(null, path, levels, { operation, ...more });
const move = (path, from, destination, to) =>
  operate('move', path, [grant(from)], { destination, destination_chain: chain(grant(to)) });
const bare = (action, path, levels = []) =>
  ask(action, path, [], { policy_chain: { has_any_file: false, levels } });
const activeAdmin = (flag) => ({ user: { email: ANN, is_active_admin: flag } });

const STRICT = { mode: 'strict' };
const UNION = { roles: 'union' };
const ADMINS = { admins: [ANN] };
const STAFF = { roles: { staff: { members: ['*@example.com'] } } };
const OTHER_STAFF = { roles: { staff: ['bo@example.com'] } };

export const ALLOWING_CODES = ['active_admin', 'admin', 'granted', 'no_acl'];

/** Topic to rows of `[what, input, code, rules?]`. */
export const CASES = {
  verbs: [
    ...Object.entries({ read: 'r', write: 'w', create: 'c', delete: 'd', admin: 'a' }).flatMap(
      ([action, letter]) => [
        [`${letter} is ${action}`, ask(action, '/', [grant(letter)]), 'granted'],
        [
          `no other letter is ${action}`,
          ask(action, '/', [grant('rwcda'.replace(letter, ''))]),
          'not_granted',
        ],
      ],
    ),
    ['an absent action is read', ask(null, '/', [grant('r')]), 'granted'],
    ['an empty action is read', ask('', '/', [grant('w')]), 'not_granted'],
    ...['READ', 'r', 'constructor'].map((action) => [
      action,
      ask(action, '/', [grant('rwcda')]),
      'unknown_action',
    ]),
    ['any case, any order, blanks', read(grant(' W\tR ')), 'granted'],
    ...['', '  ', 'rx', 'r,w', null].map((verbs) => [
      `"${verbs}" denies`,
      read(grant('r'), grant(verbs)),
      'explicit_deny',
    ]),
    ['legacy allow has d', ask('delete', '/', [{ acl: { allow: [ANN] } }]), 'granted'],
    ['legacy allow lacks a', ask('admin', '/', [{ acl: { allow: [ANN] } }]), 'not_granted'],
    ['legacy allow adds to permissions', read(acl({ [ANN]: 'a' }, { allow: [ANN] })), 'granted'],
    ['legacy allow does not replace a deny', read(acl({ [ANN]: '' }, { allow: [ANN] })), 'explicit_deny'],
    ['legacy deny adds to permissions', read(acl({ [ANN]: 'r' }, { deny: [ANN] })), 'explicit_deny'],
  ],
  patterns: [
    ['ann@x.org', 'ANN@X.org', true],
    ['ANN@x.org', 'ann@*.ORG', true],
    ['\u212aim@x.org', 'kim@x.org', false],
    ['É@x.org', 'é@x.org', false],
    ['ann@x.org', '*', true],
    ['ann', '*', true],
    ['ann@x.org', 'ann*', true],
    ['ann@x.org', '*n', true],
    ['ann@example.com', '*example.com', false],
    ['ann@a.b.org', '*@*', true],
    ['ann@evil.org@x.org', '*@x.org', false],
    ['ann@x.org@evil.org', 'ann@*', false],
    ['ann@x.org.evil', '*@x.org', false],
    ['ann@xaorg', '*@x.org', false],
    ['ann@x.org\n', '*@x.org', false],
    ['ann@x.org', 'an?@x.org', false],
    ['ann@x.org', '[a]nn@x.org', false],
    ['a+b@x.org', 'a+*@x.org', true],
    ['aba@x.org', 'ab*ba@x.org', false],
    ['abba@x.org', 'ab*ba@x.org', true],
    ['abc@x.org', '*c*b*@x.org', false],
    [`${'ab'.repeat(90)}c@x`, `*${'ab'.repeat(40)}c*@x`, true],
    [`${'ab'.repeat(90)}c@x`, `*${'ab'.repeat(40)}ac*@x`, false],
    ['', '*', false],
    [null, '*', false],
    ['staff', 'staff', false],
    ['@role:staff', '@role:staff', false],
  ].map(([email, pattern, matches]) => [
    `${pattern} on ${JSON.stringify(email)}`,
    readAs(email, pattern),
    matches ? 'granted' : 'no_match',
  ]),
  roles: [
    ['by name, from above', read(STAFF, acl({ staff: 'r' })), 'granted'],
    ['by @role:, at its level', read({ ...STAFF, ...acl({ '@role:staff': 'r' }) }), 'granted'],
    ['as a bare list', read({ roles: { staff: [ANN] } }, acl({ staff: 'r' })), 'granted'],
    ['not seen from above', read(acl({ staff: 'r' }), STAFF), 'no_match'],
    ['the deepest shadows', read(STAFF, OTHER_STAFF, acl({ staff: 'r' })), 'no_match'],
    ['an emptied role shadows', read(STAFF, { roles: { staff: null } }, acl({ staff: 'r' })), 'no_match'],
    ['resolved at the entry', read(STAFF, acl({ staff: 'r' }), OTHER_STAFF), 'granted'],
    [
      'a deny is not escaped below',
      read({ ...STAFF, ...acl({ '*': 'r', staff: '' }) }, OTHER_STAFF),
      'explicit_deny',
    ],
    ['union adds up', read(STAFF, OTHER_STAFF, acl({ staff: 'r' })), 'granted', UNION],
    [
      'until a reset',
      read(STAFF, { roles: { staff: { reset: true } } }, acl({ staff: 'r' })),
      'no_match',
      UNION,
    ],
    ['or a fence', read(STAFF, { ...OTHER_STAFF, ...fence({ staff: 'r' }) }), 'no_match', UNION],
    ...['__proto__', 'constructor', 'length'].flatMap((name) => [
      [`${name}, undefined`, read({ roles: {} }, acl({ [name]: 'r' })), 'no_match'],
      [
        `${name}, defined`,
        read({ roles: { [name]: [ANN] } }, acl({ '*': 'r', [name]: '' })),
        'explicit_deny',
      ],
    ]),
  ],
  order: [
    [
      'an active admin passes all',
      ask('x', '/Issued/..', [grant('')], activeAdmin(true)),
      'active_admin',
      STRICT,
    ],
    ...['true', 1, {}].map((flag) => [
      'only true is true',
      ask('read', '/', [], activeAdmin(flag)),
      'no_match',
    ]),
    ['a .. segment', ask('read', '/a/../b', [grant('r')]), 'invalid_path'],
    ['dots in a name', ask('read', '/a/..b/...', [grant('r')]), 'granted'],
    ['no chain', { user: { email: ANN } }, 'no_chain'],
    ['the deepest match decides alone', ask('write', '/a', [grant('rw'), grant('r')]), 'not_granted'],
    ['a level with no match is skipped', read(grant('r'), acl({ 'bo@example.com': '' }), null), 'granted'],
    ['matches unite', ask('write', '/', [acl({ '*': 'r', [ANN]: 'c', 'a*': 'w' })]), 'granted'],
    ['one deny cancels', read(acl({ [ANN]: 'r', '*': '' })), 'explicit_deny'],
    ['a deeper grant undoes a deny', read(grant(''), grant('r')), 'granted'],
    ['but not in strict mode', read(grant(''), grant('r')), 'explicit_deny', STRICT],
    ['nor does a fence', read(grant(''), fence({ [ANN]: 'r' })), 'explicit_deny', STRICT],
    ['nor hiding the role', read(STAFF, fence({ staff: '', '*': 'r' })), 'explicit_deny', STRICT],
    ['nor admins', ask('admin', '/a', [ADMINS, grant('')]), 'explicit_deny', STRICT],
  ],
  admins: [
    ['at any level', ask('admin', '/a', [{}, ADMINS]), 'admin'],
    ['by role', ask('admin', '/a', [STAFF, { admins: ['staff'] }]), 'admin'],
    ['behind a fence', ask('admin', '/a', [{ ...STAFF, admins: ['staff'] }, fence()]), 'admin'],
    ['before the cascade', ask('admin', '/a', [ADMINS, grant('')]), 'admin'],
    ['before WORM', ask('admin', '/Issued', [ADMINS, {}]), 'admin'],
    ['no other verb', read(ADMINS), 'no_match'],
    ['strict: not at the leaf', ask('admin', '/a', [{}, ADMINS]), 'no_match', STRICT],
    ['strict: above the leaf', ask('admin', '/a/b', [{}, ADMINS, {}]), 'admin', STRICT],
    ['strict: the root is its own', ask('admin', '/', [ADMINS]), 'admin', STRICT],
  ],
  fences: [
    ['hide entries', read(grant('r'), fence(), {}), 'no_match'],
    ['hide roles', read(STAFF, fence({ staff: 'r' })), 'no_match'],
    ['keep their own level', read({ ...STAFF, ...fence({ staff: 'r' }) }, {}), 'granted'],
    ['the deepest counts', read(fence({ [ANN]: 'r' }), fence()), 'no_match'],
    ['hold in strict mode', read(grant('r'), fence()), 'no_match', STRICT],
    ['inherit: true is none', read(grant('r'), acl({}, { inherit: true })), 'granted'],
  ],
  'WORM by name': [
    ['r from above', ask('read', '/Issued/x', [grant('rwcda'), {}]), 'granted'],
    ['no c from above', ask('create', '/received/x', [grant('rwcda'), {}]), 'worm'],
    ['c at the mark', ask('create', '/ISSUED/x', [{}, grant('c')]), 'granted'],
    ['c below it', ask('create', '/Issued/a/x', [{}, {}, grant('c')]), 'granted'],
    ['the two unite', ask('read', '/Issued/x', [grant('r'), grant('c')]), 'granted'],
    ...['write', 'delete', 'admin'].map((action) => [
      action,
      ask(action, '/Issued/x', [{}, grant('rwcda')]),
      'worm',
    ]),
    ['a deny stands', ask('read', '/Issued/x', [grant('r'), grant('')]), 'explicit_deny'],
    ['a deny above gives no r', ask('read', '/a/Issued', [grant('r'), grant(''), grant('c')]), 'not_granted'],
    ['the outermost marks', ask('create', '/Issued/a/Received', [{}, {}, grant('c'), {}]), 'granted'],
    ['roles cross the split', ask('create', '/Issued', [STAFF, acl({ staff: 'c' })]), 'granted'],
    [
      'a fence hides r from above',
      ask('read', '/Issued', [grant('r'), fence({ [ANN]: 'c' })]),
      'not_granted',
    ],
    ['a short chain: r', ask('read', '/a/Issued/x', [{}, grant('rwc')]), 'granted'],
    ['a short chain: no c', ask('create', '/a/Issued/x', [{}, grant('rwc')]), 'worm'],
    ['dropped segments do not move it', ask('create', '//./Issued/x', [{}, grant('c')]), 'granted'],
    ['whole names only', ask('write', '/Issued2/x', [grant('w')]), 'granted'],
    ['other names', ask('write', '/SEALED/x', [grant('w')]), 'worm', { wormFolders: ['Sealed'] }],
    ['replace the usual', ask('write', '/Issued/x', [grant('w')]), 'granted', { wormFolders: ['Sealed'] }],
  ],
  'WORM by key': [
    ['an empty list makes a zone', ask('create', '/a', [{ worm: [] }, grant('rwc')]), 'worm'],
    ['null does not', ask('create', '/a', [{ worm: null }, grant('c')]), 'granted'],
    ['the cascade gives r', read({ worm: [] }, grant('rw')), 'granted'],
    ['the listed get r', read({ worm: [ANN] }), 'granted'],
    ['and c, by role too', ask('create', '/a', [STAFF, { worm: ['staff'] }]), 'granted'],
    ['but not w', ask('write', '/a', [{ worm: [ANN] }, grant('w')]), 'worm'],
    ['unless denied', ask('create', '/a', [grant(''), { worm: [ANN] }]), 'explicit_deny'],
    ['a fence keeps the zone', ask('write', '/a', [{ worm: [] }, fence({ [ANN]: 'w' })]), 'worm'],
    ['and hides the list', read({ worm: [ANN] }, fence()), 'no_match'],
    ['with a name: c by name', ask('create', '/Issued', [{ worm: [] }, grant('c')]), 'granted'],
    ['with a name: c by key', ask('create', '/Issued', [{ worm: [ANN] }, {}]), 'granted'],
  ],
  'a tree with no ACL': [
    ['may be read', bare('read', '/Issued/x'), 'no_acl'],
    ['and no more', bare('write', '/x'), 'no_match'],
    ['unless widened', bare('write', '/x'), 'no_acl', { bareTree: 'all' }],
    ['outside zones', bare('create', '/Issued/x'), 'worm', { bareTree: 'all' }],
    ['a match still decides', bare('read', '/x', [grant('w')]), 'not_granted'],
    ...[null, 0, '', 'false'].map((flag) => [
      'only false is false',
      { policy_chain: { has_any_file: flag } },
      'no_match',
    ]),
  ],
  'file operations': [
    ['put over a file', operate('put', '/x', [grant('w')], { exists: true }), 'granted'],
    ['needs w', operate('put', '/x', [grant('c')], { exists: true }), 'not_granted'],
    ['a new file', operate('put', '/x', [grant('c')]), 'granted'],
    ['needs c', operate('put', '/x', [grant('w')], { exists: false }), 'not_granted'],
    ['delete', operate('delete', '/x', [grant('d')]), 'granted'],
    ['mkdir', operate('mkdir', '/x', [grant('c')]), 'granted'],
    ['the action is ignored', operate('delete', '/x', [grant('r')], { action: 'read' }), 'not_granted'],
    ['unknown', operate('copy', '/x', [grant('rwcda')]), 'unknown_action'],
    ['move', move('/x', 'w', '/y', 'c'), 'granted'],
    ['needs w at the source', move('/x', 'rcda', '/y', 'c'), 'not_granted'],
    ['and c at the destination', move('/x', 'wc', '/y', 'rwda'), 'not_granted'],
    ['not out of a zone', move('/Issued/x', 'w', '/y', 'c'), 'worm'],
    ['nor out of the tree', move('/x', 'w', '/../y', 'c'), 'invalid_path'],
    ['nor with one chain', operate('move', '/x', [grant('wc')], { destination: '/y' }), 'no_chain'],
    ...['/.zddc', '/.ZDDC', '/.zddc/', '/.zddc/.', '/.zddc/x'].flatMap((path) => [
      ...['put', 'delete', 'mkdir'].map((name) => [
        `${name} ${path}`,
        operate(name, path, [grant('rwcd')]),
        'not_granted',
      ]),
      [`write ${path}`, ask('write', path, [grant('rwcd')]), 'not_granted'],
      [`move from ${path}`, move(path, 'rwcd', '/y', 'rwcda'), 'not_granted'],
      [`move to ${path}`, move('/x', 'rwcda', path, 'rwcd'), 'not_granted'],
    ]),
    ['a puts .zddc', operate('put', '/.zddc', [grant('a')]), 'granted'],
    ['as do admins', operate('put', '/.zddc', [ADMINS]), 'admin'],
    ['r reads it', ask('read', '/.zddc', [grant('r')]), 'granted'],
  ],
};

const withLevel = (level) => read(acl({ '*': 'r' }), level);

/** Rows of `[input, the field at fault]`. Most would be allowed if the bad part were skipped. */
export const MALFORMED = [
  [null, 'input'],
  [[], 'input'],
  [{ ...withLevel({}), user: ANN }, 'input.user'],
  [{ ...withLevel({}), user: { email: [ANN] } }, 'input.user.email'],
  [{ ...withLevel({}), action: false }, 'input.action'],
  [{ ...withLevel({}), operation: 0 }, 'input.operation'],
  [{ ...withLevel({}), path: ['Issued'] }, 'input.path'],
  [{ ...withLevel({}), policy_chain: [] }, 'input.policy_chain'],
  [{ policy_chain: { has_any_file: false, levels: { length: 0 } } }, 'input.policy_chain.levels'],
  [operate('put', '/x', [grant('c')], { exists: 'true' }), 'input.exists'],
  [operate('move', '/x', [grant('wc')]), 'input.destination'],
  [move('/x', 'w', '/y', 7), `input.destination_chain.levels[0].acl.permissions["${ANN}"]`],
  ...[
    ['fence', ''],
    [{ acl: [] }, '.acl'],
    [acl([ANN]), '.acl.permissions'],
    [acl({ 'bo@example.com': false }), '.acl.permissions["bo@example.com"]'],
    [{ acl: { deny: ANN } }, '.acl.deny'],
    [{ acl: { deny: [[ANN]] } }, '.acl.deny'],
    [{ acl: { allow: {} } }, '.acl.allow'],
    [{ acl: { inherit: 'false' } }, '.acl.inherit'],
    [{ worm: true }, '.worm'],
    [{ admins: ANN }, '.admins'],
    [{ roles: [] }, '.roles'],
    [{ roles: { staff: ANN } }, '.roles["staff"].members'],
    [{ roles: { staff: { members: [null] } } }, '.roles["staff"].members'],
    [{ roles: { staff: { reset: 1 } } }, '.roles["staff"].reset'],
  ].map(([level, field]) => [withLevel(level), `input.policy_chain.levels[1]${field}`]),
];
