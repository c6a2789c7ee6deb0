import { join } from 'node:path';
import t from 'tap';
import { accessPolicy, tokenOf, tokensFlag } from '../support/access.js';
import { chromium, launchBrowser, openPage } from '../support/browser.js';
import { gate, repoClient } from '../support/gates.js';
import { needs } from '../support/oracle.js';
import { startServer } from '../support/server.js';
import { folderWith } from '../support/state.js';

const HOSTILE = '</script><img src=x onerror=alert(1)>';
const POLICY = `package p
# ${HOSTILE}
default allow := false

allow if {
	input.name == "ann"
}

echo := input

clash := x if some x in [1, 2]
`;

t.test('in Chromium', needs({ chromium }), async (t) => {
  const folder = folderWith({
    'access.yaml': accessPolicy({ author: ['read', 'export'], service: ['read'] }),
    'served/<b>p #1?.rego': POLICY,
    'served/log.rego': 'package system.log\nmask contains "/input/password"',
    'served/data.json': { [HOSTILE]: 1 },
  });
  const server = await startServer(t, [
    join(folder, 'served'),
    tokensFlag(['author', 'service']),
    `--access-policy=${join(folder, 'access.yaml')}`,
    '--bootstrap-admin=author',
  ]);
  const browser = await launchBrowser();
  t.teardown(() => browser.close());
  const { page, faults, status } = await openPage(browser, server.url, {
    viewport: { width: 375, height: 700 },
  });

  const press = (name) => page.getByRole('button', { name }).click();
  const visit = (name) => page.getByRole('link', { name }).click();
  const shows = async (t, locator, text) => {
    await locator.filter({ hasText: text }).first().waitFor();
    t.equal(await page.locator('img, b').count(), 0, `${text} is there, as text`);
    t.ok(await page.evaluate('document.documentElement.scrollWidth <= innerWidth'), 'and the page fits');
  };
  async function signIn(token) {
    await page.getByLabel('Bearer token').fill(token);
    await page.keyboard.press('Enter');
  }
  async function decide(path, input) {
    await page.getByLabel('Path').fill(path);
    await page.getByLabel('Input').fill(input);
    await page.keyboard.press('Control+Enter');
  }

  await t.test('signing in', async (t) => {
    t.equal(status, 401);
    await signIn('wrong');
    await shows(t, page.getByRole('alert'), 'does not accept this token');
    await signIn(tokenOf('author'));
    await shows(t, page.locator('.empty'), 'No decision yet');
    t.strictSame(await page.evaluate('[document.cookie, localStorage.length, sessionStorage.length]'), [
      '',
      0,
      0,
    ]);
    await visit('Recent');
    await shows(t, page.locator('.empty'), 'No decisions yet');
  });

  await t.test('a decision, explained on its source', async (t) => {
    await visit('Decide');
    await decide('p/allow', JSON.stringify({ name: HOSTILE }));
    await shows(t, page.getByRole('status'), 'Denied');
    await shows(t, page.locator('.line.failed'), `input.name is "${HOSTILE}"`);
    await press('<b>p #1?.rego:6');
    await shows(t, page.locator('.line.current'), 'input.name == "ann"');
    await decide('p/allow', '{"name": "ann"}');
    await shows(t, page.getByRole('status'), 'Allowed');
    await decide('p/echo', `{"__proto__": 12345678901234567890123, "a": "\\u202e${'x'.repeat(500)}"}`);
    await shows(t, page.locator('pre'), '"__proto__": 12345678901234567890123');
    await shows(t, page.locator('pre'), '\\u{202e}');
    await decide('p/allow', HOSTILE);
    await shows(t, page.getByRole('alert'), 'The input is not JSON');
    await decide('../policies', '');
    await shows(t, page.getByRole('alert'), 'A path cannot have');
  });

  await t.test('what is loaded', async (t) => {
    await visit('Loaded');
    await shows(t, page.getByRole('region', { name: 'Data' }), HOSTILE);
    await page.getByText('<b>p #1?.rego').click();
    await shows(t, page.locator('pre'), `# ${HOSTILE}`);
  });

  await t.test('recent decisions, masked', async (t) => {
    const body = { input: { name: HOSTILE, password: 'hunter2' } };
    await server.request('/v1/data/p/allow', { body, token: tokenOf('service') });
    await server.request('/v1/data/p/clash', { body: {}, token: tokenOf('author') });
    await visit('Recent');
    await shows(t, page.locator('.badge'), 'Error');
    await page.locator('.event', { hasText: 'service' }).press('Enter');
    await shows(t, page.locator('pre'), HOSTILE);
    t.notMatch(await page.content(), 'hunter2');
    await press('Explain with the current policy');
    await shows(t, page.getByRole('status'), 'Denied');
  });

  await t.test('a merge gate', async (t) => {
    const rules = `default allow := false\nreason := ${JSON.stringify(HOSTILE)}`;
    await repoClient(server, 'acme/docs', tokenOf('author')).push(gate('strict', rules));
    await visit('Merge gate');
    await page.getByLabel('Repository').fill('acme/docs');
    await page.getByLabel('Branch').fill('topic/a#1');
    await press('Dry run');
    await shows(t, page.getByRole('status'), 'Blocked');
    await shows(t, page.getByRole('region', { name: 'Gates' }), HOSTILE);
  });

  await t.test('a caller who may only read gets decisions and nothing more', async (t) => {
    await press('Sign out');
    await signIn(tokenOf('service'));
    await visit('Loaded');
    await shows(t, page.getByRole('alert'), 'Not permitted');
    await visit('Decide');
    await decide('p/allow', '{"name": "ann"}');
    await shows(t, page.getByRole('status'), 'Allowed');
    await shows(t, page.locator('.empty'), 'denies "export"');
  });

  await t.test('a server that has gone', async (t) => {
    await server.stop('SIGKILL');
    await press('Decide');
    await shows(t, page.getByRole('alert'), 'cannot be reached');
  });

  t.strictSame(faults, []);
});
