import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { runPostern, startServer } from '../support/server.js';

const POLICY = 'policies/omnigraph/branch-policy.yaml';
const MERGE = ['--action', 'branch_merge', '--target-branch', 'main'];

async function explain(args, options) {
  const { stdout, stderr } = await runPostern(
    ['policy', 'explain', '--format=json', ...MERGE, ...args],
    options,
  );
  return stdout ? JSON.parse(stdout) : stderr;
}

t.test('the example in the docs', async (t) => {
  const [, command, output] = /^\$ postern (explain .*)\n([^`]+)/m.exec(
    readFileSync('docs/branch-policy.md', 'utf8'),
  );
  t.has(await runPostern(command.split(' ')), { status: 0, stdout: output });
});

t.test('the actor comes from a flag, then a setting, or else it denies', async (t) => {
  const config = join(
    t.testdir({ 'config.yaml': `cli:\n  actor: ann\nbranch_policy: ${POLICY}\n` }),
    'config.yaml',
  );
  t.has(await explain(['-c', config]), { allow: true, actor: 'ann', matched_rule: 'leads-merge' });
  t.has(await explain(['-c', config, '--as', 'bo']), { allow: false, actor: 'bo' });
  t.has(await explain([POLICY], { env: { POSTERN_CLI_ACTOR: 'ann' } }), { allow: true });
  t.has(await explain(['--branch-policy', POLICY]), { allow: false, code: 'no_actor' });
  t.match(await explain([]), /--branch-policy/);
});

t.test('against a server, the token decides', async (t) => {
  const token = 'b'.repeat(32);
  const tokens = join(t.testdir({ 'tokens.yaml': `bo: ${token}` }), 'tokens.yaml');
  const { url } = await startServer(t, ['--tokens-file', tokens, '--branch-policy', POLICY]);
  t.has(await explain(['--server', url, '--as', 'ann', '--token', token]), { allow: false, actor: 'bo' });
  t.match(await explain(['--server', url, '--as', 'ann']), /401/);
});

t.test('the example of a path in the docs', async (t) => {
  const blocks = [...readFileSync('docs/explain.md', 'utf8').matchAll(/^```\w+\n([^`]+)```/gm)].map(
    ([, text]) => text,
  );
  const [, command, output] = /^\$ postern (.*)\n([^]+)/.exec(blocks[2]);
  const cwd = t.testdir({ 'authz.rego': blocks[0], 'input.json': blocks[1] });
  t.has(await runPostern(command.split(' '), { cwd }), { status: 0, stdout: output });
  const asJson = await runPostern(
    'policy explain data.authz.allow -i input.json -d authz.rego -f=json'.split(' '),
    { cwd },
  );
  t.has(JSON.parse(asJson.stdout), { result: false, explanation: { engine: 'rego', truncated: false } });
});

t.test('a mistake says what to do', async (t) => {
  const mistakes = [
    [[], /give one path and the policies/],
    [['policies', '--actor=ann'], /needs the option '--action/],
    [['a/b', '-i', 'missing.json'], /missing.json/],
    [['a/b', '-d', t.testdir({ 'a.rego': 'package a\nb if x' })], /a.rego:2: rego_unsafe_var_error/],
  ];
  for (const [args, stderr] of mistakes)
    t.match(await runPostern(['explain', ...args]), { status: 1, stderr });
});
