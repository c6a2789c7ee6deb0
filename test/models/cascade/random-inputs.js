const EMAILS = [
  'ann@example.com',
  'ann@example.com',
  'ANN@Example.com',
  'bo@x.org',
  'a.n@b@x.org',
  'staff',
  '',
];
const PATTERNS = [
  'ann@example.com',
  'Bo@x.org',
  '*',
  '*@example.com',
  'a*',
  '*@*.org',
  '*example.com',
  'a?n@*',
];
const ROLES = ['staff', 'leads', 'constructor'];
const VERBS = ['r', 'rw', 'rc', 'c', 'rwcd', 'RWCDA', 'a', 'd w', '', 'rx', null];
const SEGMENTS = ['a', 'a', 'b', 'b', 'Working', 'Working', 'Issued', 'received', 'Sealed', '.', '', '.ZDDC'];
const ACTIONS = ['read', 'read', 'write', 'create', 'delete', 'admin', 'admin', '', null];
const JUNK = [null, true, false, 0, 'text', '', [], [1], {}, { members: 1 }];

export function randomRules({ pick }) {
  return {
    mode: pick(['delegated', 'strict']),
    roles: pick(['shadow', 'union']),
    wormFolders: pick([['Issued', 'Received'], ['SEALED']]),
    bareTree: pick(['read', 'all']),
  };
}

/** Mostly well-formed, from few enough names that entries often match. */
export function randomInput({ below, chance, pick, times }) {
  const some = (make) => times(below(3), make);
  const principal = () => (chance(0.6) ? pick(PATTERNS) : pick(['', '@role:']) + pick(ROLES));
  const object = (makers) =>
    Object.fromEntries(
      Object.entries(makers)
        .filter(([, [probability]]) => chance(probability))
        .map(([key, [, make]]) => [key, chance(0.004) ? pick(JUNK) : make()]),
    );
  const members = () => some(() => pick(PATTERNS));
  const role = () =>
    chance(0.4) ? members() : object({ members: [0.9, members], reset: [0.4, () => chance(0.7)] });
  const acl = () =>
    object({
      permissions: [0.9, () => Object.fromEntries(some(() => [principal(), pick(VERBS)]))],
      allow: [0.15, () => some(principal)],
      deny: [0.05, () => some(principal)],
      inherit: [0.15, () => chance(0.2)],
    });
  const level = () =>
    object({
      acl: [0.8, acl],
      roles: [0.5, () => Object.fromEntries(some(() => [pick(ROLES), role()]))],
      admins: [0.2, () => some(principal)],
      worm: [0.07, () => some(principal)],
    });
  const chain = () =>
    object({ has_any_file: [0.9, () => chance(0.8)], levels: [0.97, () => times(below(6), level)] });
  const path = () => `/${times(below(5), () => (chance(0.01) ? '..' : pick(SEGMENTS))).join('/')}`;
  return object({
    user: [
      0.98,
      () => object({ email: [0.98, () => pick(EMAILS)], is_active_admin: [0.2, () => chance(0.1)] }),
    ],
    action: [0.9, () => (chance(0.02) ? 'list' : pick(ACTIONS))],
    operation: [0.35, () => pick(['put', 'delete', 'mkdir', 'mkdir', 'move', ''])],
    exists: [0.7, () => chance(0.5)],
    path: [0.98, path],
    policy_chain: [0.99, chain],
    destination: [0.95, path],
    destination_chain: [0.95, chain],
  });
}
