import { join } from 'node:path';
import t from 'tap';
import { commandsIn, FIXTURES } from '../support/commands.js';
import { needs, opa } from '../support/oracle.js';

const { postern, both } = commandsIn(
  t.testdir({
    'p.rego': 'package p\nallow if input.n > data.limit\nc := 1\nc := input.n\n',
    'old.rego': 'package old\ndeny[x] { x := 1 }\n',
    'broken.rego': 'package b\np if {\n\t1 +\n}\n',
    'data.yaml': 'limit: 3\n',
    'input.yaml': 'n: 4\n',
    'bad.json': '{"n": }',
  }),
);
const POLICY = ['-d', 'p.rego', '-d', 'data.yaml'];

t.test('evaluates a query against files and an input', async (t) => {
  const { status, stdout } = await postern(['eval', ...POLICY, '-i', 'input.yaml', 'data.p.allow']);
  t.equal(status, 0);
  t.strictSame(JSON.parse(stdout), {
    result: [{ expressions: [{ value: true, text: 'data.p.allow', location: { row: 1, col: 1 } }] }],
  });
});

t.test('errors name their cause and exit with 2', async (t) => {
  for (const [args, message] of [
    [['-d', 'broken.rego', '1'], /broken.rego:4: rego_parse_error: unexpected } token\n\t}\n\t\^\n$/],
    [['1 + x'], /rego_unsafe_var_error: var x is unsafe\n\t1 \+ x\n/],
    [['-i', 'bad.json', '1'], /bad.json:1: .*invalid JSON/],
    [['-i', 'absent.json', '1'], /absent.json: no such file/],
    [['--timeout=50ms', 'r := numbers.range(1, 9000); r[_] + r[_] + r[_] < 0'], /eval_cancel_error/],
  ])
    t.match(await postern(['eval', '-f', 'raw', ...args]), { status: 2, stdout: /^$/, stderr: message });
});

t.test('a WASM bundle answers for its entrypoints, and for nothing else', async (t) => {
  const args = ['eval', '-f', 'raw', '-I', '-b', join(FIXTURES, 'wasm/authz.tar.gz')];
  const input = '{"user": "ada", "action": "read"}';
  t.match(await postern([...args, 'data.authz.allow'], input), { status: 0, stdout: /^true\n$/ });
  t.match(await postern([...args, 'not data.authz.allow'], input), {
    status: 2,
    stderr: /data.authz.verdict/,
  });
});

t.test('output and exit codes are those of OPA', needs({ opa }), async (t) => {
  const table = 'x := [1, "é😀"][_]; y := {"k": {x}}; count(y)';
  for (const [args, stdin] of [
    [['x := {"b": [], "a": {"<", 1.50}}; x.b; x.b == []']],
    ...['values', 'bindings', 'pretty', 'raw'].map((format) => [['-f', format, table]]),
    [['-f', 'pretty', 'input']],
    [['-f', 'pretty', '{1: 2}']],
    [['--fail', ...POLICY, 'data.p.allow']],
    [['--fail-defined', '-f', 'raw', '1 == 2']],
    [['--fail', '--fail-defined', '1']],
    [['-I', 'input'], '{"n": 123456789012345678901234567890}'],
    [['--stdin', ...POLICY, '--package', 'p', '-i', 'input.yaml'], 'allow'],
    [[...POLICY, '--import', 'data.limit as top', '--import', 'future.keywords.or', 'top > 5 or top < 4']],
    [['--v0-compatible', '-d', 'old.rego', 'data.old']],
    [['-d', 'broken.rego', '1']],
    [['-f', 'raw', 'print("a", 1)']],
    [['-f', 'raw', '--strict-builtin-errors', '1 / 0']],
    [['-f', 'raw', '--show-builtin-errors', '1 / 0']],
    [['-f', 'raw', ...POLICY, '-i', 'input.yaml', 'data.p.c']],
  ]) {
    const [ours, theirs] = await both(['eval', ...args], stdin);
    t.strictSame(
      [ours.status, ours.stdout, ours.stderr === ''],
      [theirs.status, theirs.stdout, theirs.stderr === ''],
      args.join(' '),
    );
  }
});
