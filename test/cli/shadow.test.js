import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { scrape } from '../support/collector.js';
import { runPostern, startServer } from '../support/server.js';
import { folderWith, until } from '../support/state.js';
import { stubUpstream } from '../support/stub-upstream.js';

const allowing = (condition, more = '') =>
  `package app\ndefault allow := false\nallow if ${condition}\n${more}`;
const LISTED = allowing('input.user in data.users');

async function startShadowed(t, files, ...args) {
  const cwd = folderWith(files);
  const server = await startServer(t, ['--shadow=candidate', ...args, 'live'], { cwd });

  /** The metrics that are not 0, under short names. */
  async function counts() {
    const entries = Object.entries(await scrape(server)).flatMap(([series, value]) => {
      const [, name, reason] = /^postern_shadow_(\w+)_total(?:\{reason="(\w+)")?/.exec(series) ?? [];
      return name && value > 0 ? [[reason ?? name, value]] : [];
    });
    return Object.fromEntries(entries);
  }

  /** The counts, once they account for so many decisions. */
  async function countsAfter(decisions) {
    let latest;
    await until(async () => {
      const { disagreements: _, errors: __, ...parts } = (latest = await counts());
      return Object.values(parts).reduce((sum, count) => sum + count, 0) >= decisions;
    });
    return latest;
  }

  const disagreements = () => server.logs().filter(({ type }) => type === 'postern/shadow');
  const write = (name, text) => writeFileSync(join(cwd, name), text);
  return { ...server, counts, countsAfter, disagreements, write };
}

const childOf = (pid) => Number(execFileSync('pgrep', ['-P', String(pid)], { encoding: 'utf8' }));

t.test('disagreements are counted and logged under the masks, and change no answer', async (t) => {
  const service = await stubUpstream(t, () => ({}));
  const fetching = `fetched := http.send({"method": "POST", "url": "${service.url}", "body": {}}).status_code\n`;
  const server = await startShadowed(t, {
    'live/app.rego': allowing(
      'input.user == "ann"',
      `${fetching}card := {"n": 9007199254740993, "pin": "secret"}`,
    ),
    'live/log.rego': `package system.log
mask contains "/input/password"
mask contains "/result/pin"
drop if input.input.quiet`,
    'candidate/app.rego': allowing(
      'input.user == "bob"',
      `${fetching}card := {"n": 9007199254740992, "pin": "secret"}\nclash := x if some x in input.xs`,
    ),
  });
  t.strictSame(await server.decide('app/allow', { user: 'ann', password: 'secret' }), { result: true });
  t.strictSame(await server.decide('app/allow', { user: 'bob', quiet: true }), { result: false });
  t.strictSame(await server.decide('app/allow', { user: 'eve' }), { result: false });
  t.strictSame(await server.decide('app/fetched', {}), { result: 200 });
  await server.decide('app/card', {});
  t.strictSame(await server.decide('app/clash', { xs: [1, 2] }), {});
  t.strictSame(await server.countsAfter(6), { comparisons: 5, disagreements: 4, errors: 1, network: 1 });
  await until(() => server.disagreements().length === 3);
  const logged = Object.fromEntries(server.disagreements().map((entry) => [entry.path, entry]));
  t.has(logged['app/allow'], {
    input: { user: 'ann' },
    live: true,
    candidate: false,
    erased: ['/input/password'],
  });
  t.has(logged['app/clash'], { error: 'eval_conflict_error' });
  t.equal(service.calls.length, 1, 'only the live policy sent its request');

  const child = childOf(server.pid);
  const { stderr, status } = await server.stop();
  t.equal(status, 0);
  t.notMatch(stderr, 'secret');
  t.match(stderr, '"live":{"n":9007199254740993}');
  await until(() => {
    try {
      return execFileSync('ps', ['-o', 'stat=', '-p', String(child)], { encoding: 'utf8' }).startsWith('Z');
    } catch {
      return true;
    }
  });
});

for (const [name, files, disagreements] of [
  ['with no data sees the live data', {}, undefined],
  ['with data sees its own, under the writes', { 'candidate/data.json': { users: [] } }, 1],
]) {
  t.test(`a candidate ${name}`, async (t) => {
    const server = await startShadowed(t, {
      'live/app.rego': LISTED,
      'live/data.json': { users: ['ann'] },
      'candidate/app.rego': LISTED,
      ...files,
    });
    await server.decide('app/allow', { user: 'ann' });
    await server.countsAfter(1);
    for (const [at, user] of ['bob', 'cy'].entries()) {
      await server.request('/v1/data/users', { method: 'PUT', body: [user] });
      t.strictSame(await server.decide('app/allow', { user }), { result: true });
      await server.countsAfter(2 + at);
    }
    t.strictSame(await server.counts(), { comparisons: 3, ...(disagreements && { disagreements }) });
  });
}

t.test('a candidate that is broken, mended, changed and killed never troubles the server', async (t) => {
  const files = { 'live/app.rego': allowing('true'), 'candidate/app.rego': 'package app\nallow if {' };
  const server = await startShadowed(t, files, '--watch');
  const ask = async () => t.strictSame(await server.decide('app/allow', {}), { result: true });
  const logged = (pattern, times) =>
    until(() => server.logs().filter(({ msg }) => pattern.test(msg)).length === times);
  await ask();
  await server.waitForLog(/^shadow: the candidate was not loaded.*app.rego:2/s);
  t.strictSame(await server.countsAfter(1), { unavailable: 1 });

  for (const [at, condition] of ['true', 'false'].entries()) {
    server.write('candidate/app.rego', allowing(condition));
    await logged(/^shadow: reloaded/, at + 1);
    await ask();
    await server.countsAfter(2 + at);
  }
  t.strictSame(await server.counts(), { unavailable: 1, comparisons: 2, disagreements: 1 });

  process.kill(childOf(server.pid), 'SIGKILL');
  await server.waitForLog(/^shadow: its process ended \(SIGKILL\)/);
  await logged(/^shadow: loaded/, 1);
  await ask();
  t.has(await server.countsAfter(4), { comparisons: 3, disagreements: 2 });

  process.kill(server.pid, 'SIGHUP');
  await logged(/^shadow: loaded/, 2);
});

t.test('what a stalled candidate cannot take is shed, and the log of the rest is bounded', async (t) => {
  const server = await startShadowed(t, {
    'live/app.rego': allowing('true'),
    'candidate/app.rego': allowing('false'),
  });
  await server.waitForLog(/^shadow: loaded/);
  const child = childOf(server.pid);
  process.kill(child, 'SIGSTOP');
  const inputs = Object.fromEntries(Array.from({ length: 500 }, (_, at) => [at, { at }]));
  try {
    for (let batch = 0; batch < 12; batch++)
      t.equal((await server.request('/v1/batch/data/app/allow', { body: { inputs } })).status, 200);
    t.ok((await server.counts()).overload > 1000);
  } finally {
    process.kill(child, 'SIGCONT');
  }
  const { overload, comparisons, disagreements } = await server.countsAfter(6000);
  t.strictSame([overload + comparisons, disagreements], [6000, comparisons]);
  t.ok(server.disagreements().length < comparisons / 4);
});

t.test('a candidate inside a served folder is refused, since it would be live', async (t) => {
  const cwd = folderWith({ 'live/next/app.rego': allowing('true') });
  const args = ['run', '--unauthenticated', '--addr=127.0.0.1:0', '--shadow=live/next', 'live'];
  t.match(await runPostern(args, { cwd }), { status: 1, stderr: /would be live/ });
});

t.test('several workers add up their counts', async (t) => {
  const files = { 'live/app.rego': allowing('true'), 'candidate/app.rego': allowing('false') };
  const server = await startShadowed(t, files, '--workers=2');
  await Promise.all([1, 2, 3, 4].map((at) => server.decide('app/allow', { at })));
  t.strictSame(await server.countsAfter(4), { comparisons: 4, disagreements: 4 });
});
