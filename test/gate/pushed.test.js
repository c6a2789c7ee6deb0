import { join } from 'node:path';
import t from 'tap';
import { Sandbox } from '#postern/engines/isolation/sandbox.js';
import { Rulebooks } from '#postern/gate/rulebook.js';
import {
  approval,
  ECHO,
  echoedInput,
  email,
  gate,
  gatePath,
  repoClient,
  shippedGate,
  startWithPeople,
} from '../support/gates.js';
import { shortTempFolder, startServer } from '../support/server.js';

const folder = t.testdir({ 'data.json': '{"secret": true}' });
const server = await startServer(t, [folder, '--fail-mode=open', '--eval-timeout=100s']);

let repos = 0;
async function repoWith(files, on = server) {
  const repo = repoClient(on, `acme/repo${++repos}`);
  const { status, text } = await repo.push(files);
  if (status !== 200) throw new Error(text);
  return repo;
}

t.test('the very next request sees a commit to main, and no other', async (t) => {
  const repo = await repoWith({ 'README.md': 'hello' });
  t.match(await repo.merge(), { status: 200, json: { mergeable: true, bootstrap: true } });
  const files = {
    ...gate('b', 'reason := "not yet"'),
    ...gate('a', 'allow := true'),
    [gatePath('a_test')]: '?',
    'x.rego': '?',
  };
  t.strictSame((await repo.push(files)).json, { kept: [gatePath('b'), gatePath('a')] });
  const blocked = await repo.merge();
  t.match(blocked, { status: 403, json: { code: 'merge_blocked', mergeable: false, bootstrap: false } });
  t.strictSame(blocked.json.policies, [
    { name: 'a', pass: true, reason: '' },
    { name: 'b', pass: false, reason: 'not yet' },
  ]);
  t.strictSame((await repo.push(gate('b', 'allow := true'), 'topic')).json, { kept: [] });
  t.equal((await repo.merge()).status, 403);
  await repo.push(gate('b', 'allow := true'));
  t.equal((await repo.merge()).status, 200);
  await repo.push({ [gatePath('a')]: null, [gatePath('b')]: null });
  t.equal((await repo.merge()).json.bootstrap, true);
});

t.test('only true passes, and each gate sees only its own rules', async (t) => {
  const cases = {
    a_text: ['allow := "true"', 'policy denied'],
    b_set: ['allow contains true', 'policy denied'],
    c_data: ['allow if data.secret', 'policy denied'],
    d_neighbour: ['allow if data.docstore.h_open.allow', 'policy denied'],
    e_reasons: ['reason contains "b"\nreason contains "a"', 'a; b'],
    f_number: ['reason := 7', 'policy denied'],
    g_function: ['reason(x) := x', 'policy denied'],
    h_open: ['allow := true\nreason := "unused"', ''],
  };
  const repo = await repoWith(
    Object.assign({}, ...Object.entries(cases).map(([name, [rules]]) => gate(name, rules))),
  );
  t.strictSame(
    (await repo.merge()).json.policies,
    Object.entries(cases).map(([name, [, reason]]) => ({ name, pass: reason === '', reason })),
  );
  const twins = await repoWith({
    ...gate('a', 'allow := true'),
    [gatePath('deep/a')]: 'package docstore.x.a',
  });
  t.strictSame(
    (await twins.merge()).json.policies.map(({ name, pass }) => [name, pass]),
    [
      ['a', true],
      ['a', false],
    ],
  );
});

t.test('a commit with a bad gate is refused whole', async (t) => {
  const repo = await repoWith(gate('closed', 'allow := false'));
  const cases = [
    ['allow if {', /rego_parse_error/],
    ['allow if x', /rego_unsafe_var_error/],
    ['allow if http.send({})', /unsafe built-in .* http.send/],
    ['allow if net.lookup_ip_addr("localhost")', /unsafe built-in/],
    ['allow if opa.runtime().env', /unsafe built-in/],
    ['allow if time.now_ns() with time.now_ns as opa.runtime', /must not be unsafe/],
  ];
  for (const [rules, message] of cases) {
    t.match(
      await repo.push({ [gatePath('closed')]: null, ...gate('bad', rules) }),
      {
        status: 400,
        json: { message, errors: [{ location: { file: gatePath('bad') } }] },
      },
      rules,
    );
  }
  const files = [
    [{ path: gatePath('a'), content: 'package other.a' }, /package docstore.<name>/],
    [{ path: gatePath('closed') }, /null to delete/],
    [{ path: `/${gatePath('a')}`, content: '' }, /starts at the root/],
    [{ path: 'OWNERS', content: '!', encoding: 'base64' }, /must be base64/],
  ];
  for (const [file, message] of files)
    t.match(await repo.call('POST', 'commit', { branch: 'main', files: [file] }), {
      status: 400,
      json: { message },
    });
  t.match((await repo.merge()).json, { mergeable: false, policies: [{ name: 'closed' }] });
});

t.test('an error or a timeout is a 500, whatever the fail mode', async (t) => {
  const cases = [
    ['allow := true\nallow := false if input.branch', /eval_conflict_error/],
    ['allow if not to_number(input.branch) > 0', /to_number/],
    [
      'allow if { count([n | some n in numbers.range(1, 300000); n % 2 == 0]) > 0; not regex.match(concat("", ["(", input.branch]), "") }',
      /regex.match/,
    ],
    [
      'ns := numbers.range(1, 3000)\nallow if { some a in ns; some b in ns; some c in ns; a + b + c < 0 }',
      /eval_cancel_error/,
    ],
  ];
  for (const [rules, message] of cases) {
    const started = performance.now();
    const reply = await (await repoWith(gate('faulty', rules))).merge();
    t.match(reply, { status: 500, json: { message } });
    t.match(reply.json.message, /the gate faulty/);
    t.ok(performance.now() - started < 100_000, '--eval-timeout is not the limit');
  }
});

t.test('the server fills in the input', async (t) => {
  const repo = await repoWith(ECHO);
  const facts = {
    changed_paths: ['a..b'],
    reviews: [approval('Ann', 4), { ...approval('bo', 5), id: 9 }],
    check_runs: [{ check_name: 'ci', status: 'passed', sequence: 4 }],
    head_sequence: 5,
  };
  const forged = {
    owners: { '': ['me'] },
    actor_roles: ['admin'],
    action: 'read',
    repo: 'other',
    branch: 'other',
  };
  const { json } = await repo.call('POST', 'branch/-f%C3%BC%20r/x/status', { ...facts, ...forged });
  t.strictSame(echoedInput(json), {
    ...facts,
    reviews: [approval('ann', 4), facts.reviews[1]],
    draft: false,
    base_sequence: 0,
    actor: '',
    actor_roles: [],
    action: 'merge',
    repo: `acme/repo${repos}`,
    branch: '-fü r/x',
    owners: {},
  });
  const dropping = await repoWith(ECHO, await startServer(t, ['--drop-stale', '--gate-cache-size=1']));
  const { reviews, check_runs: runs } = echoedInput((await dropping.merge(facts)).json);
  t.strictSame([reviews, runs], [[facts.reviews[1]], []]);
});

t.test('bad facts are a 400 that names the field', async (t) => {
  const repo = await repoWith({});
  const cases = [
    [{ branch: 'main' }, /main cannot/],
    [{ branch: 'refs/heads/main' }, /main cannot/],
    [{ branch: null }, /branch must/],
    [{ draft: 'no' }, /draft must/],
    [{ changed_paths: null, draft: false }, /changed_paths is required/],
    ...['../a', 'a/../b', '/a', './a', 'a//b', '', 'a'.repeat(5000)].map((path) => [
      { changed_paths: [path] },
      /changed_paths has/,
    ]),
    [{ reviews: [{ status: 'approved' }] }, /reviews\[0\].reviewer/],
    [{ check_runs: [{ check_name: 'a', status: 'passed', sequence: '9' }] }, /check_runs\[0\].sequence/],
    [{ head_sequence: 1.5 }, /head_sequence/],
  ];
  for (const [facts, message] of cases) t.match(await repo.merge(facts), { status: 400, json: { message } });
});

t.test('recorded facts, and drafts', async (t) => {
  const repo = await repoWith(shippedGate('approval'));
  const status = () => repo.call('GET', 'branch/fix/status/status');
  const merge = () => repo.call('POST', 'merge', { branch: 'fix/status' });
  const change = (method, body) => repo.call(method, 'branch/fix/status', body);
  for (const reply of [
    await status(),
    await merge(),
    await change('PATCH', { draft: true }),
    await change('DELETE'),
  ])
    t.equal(reply.status, 404);
  t.equal((await change('PUT', {})).status, 400);

  await change('PUT', { draft: true, changed_paths: ['a'] });
  t.equal((await merge()).status, 403, 'a failed gate comes before the draft');
  await change('PUT', { draft: true, changed_paths: ['a'], reviews: [approval('bo')] });
  t.match(await status(), { status: 200, json: { mergeable: false, draft: true } });
  t.match(await merge(), { status: 409, json: { mergeable: false } });
  t.equal(
    (await repo.merge({ branch: 'fix/status', reviews: [approval('bo')] })).status,
    409,
    'still a draft',
  );
  t.equal((await change('PATCH', { draft: false, reviews: [] })).status, 200);
  t.equal((await merge()).status, 200);
  t.equal((await repo.merge({ branch: 'fix/status' })).status, 403, 'given facts replace recorded ones');
  t.equal((await change('DELETE')).status, 204);
  t.equal((await status()).status, 404);
  t.equal((await (await repoWith({})).merge({ draft: true })).status, 409, 'in bootstrap mode too');
});

t.test('the nearest OWNERS file governs a path', async (t) => {
  const repo = await repoWith({
    ...ECHO,
    OWNERS: 'root@example.com',
    'docs/OWNERS': '\ufeff# Writers\r\n\r\n Ann@Example.com # lead\r\nbo@example.com\r\n',
    'docs/empty/OWNERS': '# nobody\n',
    '__proto__/OWNERS': 'odd@example.com',
    'docs/NOT_OWNERS': 'x@example.com',
  });
  const docs = { 'docs/': [email('ann'), email('bo')] };
  const root = { '': [email('root')] };
  const cases = [
    [['docs/a', 'docs/empty/deep/b', 'docs/OWNERS'], docs],
    [['docs-old/a', 'docs', 'a'], root],
    [['x/docs/a', 'docs/a'], { ...root, ...docs }],
    [['__proto__/a'], { '__proto__/': [email('odd')] }],
    [[], {}],
  ];
  for (const [paths, owners] of cases)
    t.strictSame(echoedInput((await repo.merge({ changed_paths: paths })).json).owners, owners, paths.join());

  const text = '# Zoë\r\nann@example.com\r\nbo@example.com';
  const utf16 = Buffer.from(`\ufeff${text}`, 'utf16le');
  for (const bytes of [utf16, Buffer.from(utf16).swap16(), utf16.subarray(2), Buffer.from(text, 'latin1')]) {
    const files = [{ path: 'docs/OWNERS', content: bytes.toString('base64'), encoding: 'base64' }];
    t.equal((await repo.call('POST', 'commit', { branch: 'main', files })).status, 200);
    t.strictSame(echoedInput((await repo.merge({ changed_paths: ['docs/a'] })).json).owners, docs);
  }
});

t.test('roles, facts and gates survive kill -9', async (t) => {
  const store = `--store=sqlite:${join(shortTempFolder(t), 'postern.db')}`;
  const first = await startWithPeople(t, ['ann'], [store]);
  await repoClient(first, 'kept', 'root').grant('ann', 'admin');
  const before = repoClient(first, 'kept', 'ann');
  await before.push({ ...shippedGate('owners'), OWNERS: email('bo') });
  await before.call('PUT', 'branch/blocked', { changed_paths: ['a'] });
  await before.call('PUT', 'branch/approved', { changed_paths: ['a'], reviews: [approval('bo')] });
  await first.stop('SIGKILL');

  const second = await startWithPeople(t, ['ann'], [store]);
  const after = repoClient(second, 'kept', 'ann');
  t.equal((await repoClient(second, 'kept', 'root').call('GET', 'roles')).status, 403);
  t.match(await after.call('POST', 'merge', { branch: 'blocked' }), {
    status: 403,
    json: { message: /bo@example.com/ },
  });
  t.match(await after.call('POST', 'merge', { branch: 'approved' }), {
    status: 200,
    json: { bootstrap: false },
  });
});

t.test('main is read once for each revision, for as many repositories as fit', async (t) => {
  const rulebooks = new Rulebooks(new Sandbox(), 100_000);
  const reads = [];
  const ask = (repo, revision) =>
    rulebooks.of(repo, {
      revision,
      async readFiles() {
        reads.push(repo + revision);
        return { gates: [{ name: 'a.rego', text: 'package docstore.a', version: 1 }], owners: new Map() };
      },
    });
  await Promise.all([ask('a', '1'), ask('a', '1')]);
  for (const [repo, revision] of ['a1', 'a2', 'b1', 'a2', 'c1', 'a2', 'b1']) await ask(repo, revision);
  t.strictSame(reads, ['a1', 'a2', 'b1', 'c1', 'b1']);
});
