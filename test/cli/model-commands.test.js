import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import t from 'tap';
import { runPostern } from '../support/server.js';

const POLICY = readFileSync('policies/omnigraph/branch-policy.yaml', 'utf8');
const CASES = readFileSync('policies/omnigraph/tests/policy.tests.yaml', 'utf8');

const inFolder = (t, files) => {
  const cwd = t.testdir(files);
  return (...args) => runPostern(args, { cwd });
};
const casesOf = (...cases) => JSON.stringify({ version: 1, cases });

t.test('the shipped policies are sound, and pass their tests', async (t) => {
  t.has(await runPostern(['check', '--strict', 'policies']), {
    status: 0,
    stdout: 'policies/omnigraph/branch-policy.yaml: 2 actors, 3 rules\n',
  });
  t.match(await runPostern(['test', 'policies']), { status: 0, stdout: /^PASS: (\d\d+)\/\1$/m });
});

t.test("OmniGraph's files work under OmniGraph's commands", async (t) => {
  const run = inFolder(t, {
    'policy.yaml': POLICY,
    'policy.tests.yaml': CASES,
    lone: { 'policy.yaml': POLICY },
  });
  t.match(await run('policy', 'validate', 'policy.yaml', '--print-cedar'), {
    status: 0,
    stdout: /^\/\/ policy.yaml: 2 actors, 3 rules\n@id\("editors-read"\)\npermit/,
  });
  for (const args of [['.'], ['policy.yaml'], ['policy.tests.yaml'], ['--branch-policy', 'policy.yaml']]) {
    t.has(await run('policy', 'test', ...args), { status: 0, stdout: 'PASS: 4/4\n' }, args.join(' '));
  }
  t.match(await run('test', 'lone/policy.yaml'), { status: 1, stderr: 'no policy.tests.yaml beside' });
});

t.test('check reports the faults of every kind of file at once', async (t) => {
  const run = inFolder(t, {
    'a.rego': 'package a\nx := ',
    'a.cedar': '\npermit (principal);',
    'policy.yaml': POLICY.replace('branch_scope: any', 'branch_scop: any'),
    'policy.tests.yaml': CASES.replace('branch: draft', 'brunch: draft'),
    docs: { '.zddc': 'acl: {deny: ann}' },
  });
  const { status, stderr } = await run('check', '.', '--zddc-root', 'docs');
  t.equal(status, 1);
  for (const fault of [
    /a\.rego:2/,
    /a\.cedar:2/,
    /policy\.yaml:8.*"branch_scop"/,
    /tests\.yaml:3.*"brunch"/,
    /acl\.deny must/,
  ]) {
    t.match(stderr, fault);
  }
});

t.test('data that shares a key with a branch policy stays data', async (t) => {
  const run = inFolder(t, {
    'policy.yaml': 'version: 3\nprotected_branches: [main]',
    'a_test.rego': 'package a\ntest_data if data.protected_branches == ["main"]',
  });
  t.has(await run('check', '.'), { status: 0, stdout: '' });
  t.has(await run('test', 'policy.yaml', 'a_test.rego'), { status: 0, stdout: 'PASS: 1/1\n' });
});

t.test('cases test any engine, and every mismatch is reported', async (t) => {
  const strict = {
    user: { email: 'a@x' },
    policy_chain: { levels: [{ acl: { deny: ['*'] } }, { acl: { allow: ['*'] } }] },
  };
  const run = inFolder(t, {
    'a.rego':
      'package a\nallow if input.ok\nnames := {"b", "a"}\nboth := 1 if input.ok\nboth := 2 if input.ok',
    'a.tests.yaml': casesOf(
      { id: 'allows', path: 'a/allow', input: { ok: true }, expect: 'allow' },
      { id: 'undefined-denies', path: 'data.a.allow', expect: 'deny' },
      { id: 'a-value', path: '/v1/data/a/names', expect: ['a', 'b'] },
      { id: 'wasm', path: 'authz/allow', input: { user: 'ada', action: 'read' }, expect: true },
      { id: 'model', path: 'zddc/access', input: strict, expect: 'deny' },
      { id: 'wrong', path: 'a/allow', input: { ok: true }, expect: 'deny' },
      { id: 'not-a-verdict', path: 'a/names', expect: 'deny' },
      { id: 'misspelt', path: 'a/alow', expect: 'deny' },
      { id: 'conflict', path: 'a/both', input: { ok: true }, expect: 'deny' },
      { id: 'no-policy', actor: 'ann', action: 'read', expect: 'deny' },
    ),
  });
  const bundle = resolve('test/fixtures/wasm/authz.tar.gz');
  const { status, stdout } = await run('test', '.', bundle, '--cascade-mode=strict', '--format=json');
  const failures = JSON.parse(stdout).filter(({ fail }) => fail);
  t.equal(status, 1);
  t.strictSame(
    Object.fromEntries(failures.map(({ name, output }) => [name, atob(output).split(/[:\n]/)[0]])),
    {
      wrong: 'expected deny, got allow',
      'not-a-verdict': 'expected deny, got ["a","b"]',
      misspelt: 'nothing is defined at /a/alow',
      conflict: 'eval_conflict_error',
      'no-policy': 'no branch policy is loaded (--branch-policy)',
    },
  );
  t.has(await run('test', '.', '--run', 'allows$'), { status: 0, stdout: 'PASS: 1/1\n' });
});
