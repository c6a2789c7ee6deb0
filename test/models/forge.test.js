import t from 'tap';
import { DEFAULT_ACTIONS } from '#postern/models/forge/actions.js';
import { createForgeModel } from '#postern/models/forge/forge-model.js';
import { modelSettings } from '#postern/models/settings.js';
import { mergeSettings } from '#postern/settings/merge.js';
import { parseJson } from '#postern/value/parse-json.js';
import { decide } from './ask.js';

const forge = createForgeModel();

const person = (id, more) => ({ id, is_suspended: false, ...more });
const repo = (visibility, more) => ({ id: 1, owner_id: 3, visibility, ...more });
const pushing = (more) => ({ actor: person(7), action: 'repo:write', repo: repo('private'), ...more });

// The columns of the matrix.
const ACTORS = [
  { actor: null, role: 'admin' },
  { actor: person(7) },
  { actor: person(7, { is_site_admin: true }) },
  { actor: person(7), role: 'read' },
  { actor: person(7), role: 'triage' },
  { actor: person(7), role: 'write' },
  { actor: person(7), role: 'maintain' },
  { actor: person(7), role: 'admin' },
  { actor: person(3), role: 'read' },
  { actor: person(7, { is_suspended: true }), role: 'admin' },
];
const OWNER = 8;

const REPOS = [
  repo('public'),
  repo('private'),
  repo('public', { archived: true }),
  repo('private', { archived: true }),
  repo('public', { deleted: true }),
  repo('private', { deleted: true }),
];

const CODES = {
  d: 'repo_deleted',
  s: 'actor_suspended',
  v: 'visibility',
  a: 'archived',
  r: 'role_too_low',
  n: 'anonymous',
};

// A word for each repo, with a letter for each actor: a dot allows.
const DELETED = 'dddddddddd dddddddddd';
const FROZEN = `aaaaaaaaas vaaaaaaaas ${DELETED}`;
const MATRIX = [
  ['repo:read issue:read pull:read', `.......... vv........ .......... vv........ ${DELETED}`],
  ['issue:close issue:label issue:assign', `rrrr.....s vvvr.....s ${FROZEN}`],
  [
    'repo:write issue:create issue:comment pull:create pull:review pull:close',
    `rrrrr....s vvvrr....s ${FROZEN}`,
  ],
  ['repo:settings:general repo:settings:branches', `rrrrrr...s vvvrrr...s ${FROZEN}`],
  [
    'repo:admin repo:settings:collaborators repo:archive repo:delete repo:transfer repo:visibility pull:merge',
    `rrrrrrr..s vvvrrrr..s ${FROZEN}`,
  ],
  ['star:create fork:create watch:set', `n........s vvv......s ${FROZEN}`],
];
const UNKNOWN = ['wiki:edit constructor __proto__ REPO:READ', MATRIX[4][1]];

t.test('every action has a verdict for every kind of actor and repo', async (t) => {
  t.strictSame(
    MATRIX.flatMap(([actions]) => actions.split(' ')).toSorted(),
    [...DEFAULT_ACTIONS.keys()].toSorted(),
  );
  for (const [actions, verdicts] of [...MATRIX, UNKNOWN]) {
    const expected = verdicts.split(' ').map((word, row) =>
      Array.from(word, (letter, column) => {
        if (letter === '.') return '200';
        return `${REPOS[row].visibility === 'private' && column !== OWNER ? 404 : 403} ${CODES[letter]}`;
      }),
    );
    for (const action of actions.split(' ')) {
      const found = REPOS.map((repo) =>
        ACTORS.map((who) => {
          const { allow, code, status } = decide(forge, { ...who, action, repo });
          return allow ? String(status) : `${status} ${code}`;
        }),
      );
      t.strictSame(found, expected, action);
    }
  }
});

t.test('the role is the owner’s, the stated one, the stored one or none', async (t) => {
  const data = { forge: { collaborators: { 1: { 7: 'maintain', 8: 'boss', 3: 'read' } } } };
  for (const [more, role] of [
    [{}, 'maintain'],
    [{ actor: person('7') }, 'maintain'],
    [{ role: null }, 'maintain'],
    [{ role: 'read' }, 'read'],
    [{ role: 'none' }, 'none'],
    [{ actor: person('3') }, 'admin'],
    [{ actor: person(parseJson('3.0')) }, 'admin'],
    [{ actor: person(8) }, 'none'],
    [{ actor: person('constructor'), repo: repo('private', { id: '__proto__' }) }, 'none'],
    [{ actor: null, repo: repo('private', { owner_id: null }) }, 'none'],
    [
      {
        actor: person(parseJson('9007199254740993')),
        repo: repo('private', { owner_id: '9007199254740992' }),
      },
      'none',
    ],
    [
      {
        actor: person(parseJson('9007199254740993')),
        repo: repo('private', { owner_id: '9007199254740993' }),
      },
      'admin',
    ],
  ]) {
    t.equal(decide(forge, pushing(more), { data }).role, role, JSON.stringify(more));
  }
});

t.test('input of the wrong shape is denied without revealing the repo', async (t) => {
  for (const [more, field] of [
    [{ actor: { id: 3 } }, 'actor.is_suspended'],
    [{ actor: person(3, { is_suspended: 'false' }) }, 'actor.is_suspended'],
    [{ actor: person(3, { is_site_admin: 1 }) }, 'actor.is_site_admin'],
    [{ actor: person('') }, 'actor.id'],
    [{ actor: person([3]) }, 'actor.id'],
    [{ actor: 3 }, 'actor'],
    [{ action: null }, 'action'],
    [{ role: 'Admin' }, 'role'],
    [{ repo: null }, 'repo'],
    [{ repo: repo('internal') }, 'repo.visibility'],
    [{ repo: repo('private', { id: null }) }, 'repo.id'],
    [{ repo: repo('private', { archived: 'true' }) }, 'repo.archived'],
    [{ repo: repo('private', { deleted: 1 }) }, 'repo.deleted'],
  ]) {
    const { allow, code, reason, status } = decide(forge, pushing(more));
    t.strictSame(
      [allow, code, reason.split(' ')[0], status],
      [false, 'invalid_input', `input.${field}`, 404],
    );
  }
});

t.test('a setting adds actions and changes minimums', async (t) => {
  const read = (...uses) =>
    mergeSettings(modelSettings, { flags: new Map([['forge-actions', uses]]) }).forgeActions;
  const model = createForgeModel(read('wiki:view=read', 'pull:merge=write,issue:create=logged_in'));
  t.equal(decide(model, pushing({ action: 'wiki:view', role: 'read' })).allow, true);
  t.equal(decide(model, pushing({ action: 'wiki:view', repo: repo('public') })).code, 'role_too_low');
  t.equal(decide(model, pushing({ action: 'pull:merge', role: 'write' })).allow, true);
  t.equal(decide(model, pushing({ action: 'issue:create', repo: repo('public') })).allow, true);
  t.throws(() => read('pull:merge=writer'), /did you mean write/);
  t.throws(() => read('pull:merge'), /an action and its minimum/);
});
