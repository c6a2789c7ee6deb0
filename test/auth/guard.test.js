import { join } from 'node:path';
import t from 'tap';
import { classifyAccess } from '#postern/auth/access-state.js';
import { Guard, isWriteAction } from '#postern/auth/guard.js';
import { authSettings } from '#postern/auth/settings.js';
import { mergeSettings } from '#postern/settings/merge.js';

const guardWith = (settings) => new Guard({ ...mergeSettings(authSettings), ...settings });
const tokensFile = (t, content) => join(t.testdir({ tokens: content }), 'tokens');
function admit(guard, headers, action) {
  const caller = guard.identify(headers, isWriteAction(action));
  guard.authorize(caller, action);
  return caller;
}
const bearer = (token) => ({ authorization: `Bearer ${token}` });

t.test('every cell of the start-up states', async (t) => {
  const cells = [
    [false, false, true, 'Open'],
    [true, false, false, 'DefaultDeny'],
    [true, false, true, 'DefaultDeny'],
    [false, true, false, 'PolicyEnabled'],
    [false, true, true, 'PolicyEnabled'],
    [true, true, false, 'PolicyEnabled'],
    [true, true, true, 'PolicyEnabled'],
  ];
  for (const [hasCredentials, hasAccessPolicy, mayRunOpen, state] of cells)
    t.equal(classifyAccess({ hasCredentials, hasAccessPolicy, mayRunOpen }), state);
  t.throws(
    () => classifyAccess({ hasCredentials: false, hasAccessPolicy: false, mayRunOpen: false }),
    /--unauthenticated/,
  );
  t.equal(guardWith({ authentication: 'off' }).state, 'Open');
  t.throws(() => guardWith({ authentication: 'token', unauthenticated: true }), /needs --tokens-file/);
});

t.test('a token names its actor, who may only read', async (t) => {
  const file = tokensFile(t, 'ann: 0123\nforge: s3cret\n__proto__: odd\n');
  const guard = guardWith({ tokensFile: file, delegates: ['forge'], unauthenticated: true });
  t.strictSame(admit(guard, bearer('0123'), 'read'), { actor: 'ann', mayDelegate: false });
  t.strictSame(admit(guard, { authorization: 'bearer  s3cret' }, 'read'), {
    actor: 'forge',
    mayDelegate: true,
  });
  t.equal(admit(guard, bearer('odd'), 'read').actor, '__proto__');
  for (const action of ['export', 'change', 'admin']) {
    t.throws(() => admit(guard, bearer('0123'), action), { code: 'forbidden', message: /--access-policy/ });
    t.throws(() => admit(guard, {}, action), { code: 'unauthorized' });
  }
  for (const authorization of [
    '',
    'Bearer',
    'Bearer 123',
    'Bearer ann',
    'Bearer s3cre',
    'Basic s3cret',
    's3cret',
  ])
    t.throws(() => admit(guard, { authorization }, 'read'), { code: 'unauthorized' }, authorization);
});

t.test('a bad tokens file stops start-up, and its secrets stay out of the message', async (t) => {
  const cases = [
    ['', /holds no tokens/],
    ['["s3cret"]', /must hold a mapping/],
    ['ann:', /entry 1 must map/],
    ['{"ann": null}', /entry 1 must map/],
    ['{"ann": ""}', /entry 1 must map/],
    ['ann: s3cret two', /entry 1 must map/],
    ['s3cret: {actor: ann}', /entry 1 must map/],
    ['ann: s3cret\nbo: s3cret', /entry 2 has the same token/],
    ['ann: s3cret\nann: other', /line 2: duplicate key/],
    ['ann: "s3cret', /invalid YAML at line 1/],
    ['ann: !s3cret', /invalid YAML at line 1/],
    ['ann: *s3cret', /invalid YAML/],
  ];
  for (const [content, message] of cases) {
    const error = t.throws(() => guardWith({ tokensFile: tokensFile(t, content) }), { message });
    t.notMatch(error.message, /s3cret/);
  }
});

t.test('an open server takes no write from a page of another origin', async (t) => {
  const guard = guardWith({ unauthenticated: true });
  const host = 'localhost:8181';
  const own = [
    { host },
    { host, origin: 'http://localhost:8181', 'sec-fetch-site': 'same-origin' },
    { host: '[::1]:8181', origin: 'http://[::1]:8181' },
  ];
  const foreign = [
    { host, origin: 'https://page.example' },
    { host, origin: 'http://localhost:3000' },
    { host, origin: 'null' },
    { host, 'sec-fetch-site': 'cross-site' },
    { host: 'rebound.example:8181', origin: 'http://rebound.example:8181', 'sec-fetch-site': 'same-origin' },
  ];
  for (const action of ['change', 'admin']) {
    for (const headers of own) t.strictSame(admit(guard, headers, action), { mayDelegate: true });
    for (const headers of foreign) t.throws(() => admit(guard, headers, action), { code: 'forbidden' });
  }
  t.strictSame(admit(guard, foreign[0], 'read'), { mayDelegate: true });
});
