import t from 'tap';
import { commandsIn } from '../support/commands.js';
import { needs, opa } from '../support/oracle.js';

const { postern, both } = commandsIn(
  t.testdir({
    good: { 'p.rego': 'package p\nimport input.unused\nallow if count(input.a) > 1\n', 'data.json': '{}' },
    faulty: {
      'a.rego': 'package a\np if {\n\t"😀" == x\n}\n',
      'b.rego': 'package b\np if q\nq if p\nr := nothing(1)\n',
    },
    unreadable: {
      'a.rego': 'package a\np := "\x1b[2J" +\n]',
      'data.json': '{\n"a" 1}',
      'old.rego': 'package o\np { 1 }',
    },
    'long.rego': `package l\np := [${'1, '.repeat(5000)}@]`,
    'capabilities.json': '{"builtins": [{"name": "gt"}]}',
  }),
);

t.test('sound policies pass in silence, under either name', async (t) => {
  for (const name of ['check', 'validate'])
    t.strictSame(await postern([name, 'good']), { status: 0, stdout: '', stderr: '' });
});

t.test('every error is shown, with its line and a caret', async (t) => {
  const { status, stderr } = await postern(['check', 'faulty']);
  t.equal(status, 1);
  t.match(stderr, /^4 errors occurred:\n/);
  t.match(stderr, 'a.rego:3: rego_unsafe_var_error: var x is unsafe\n\t\t"😀" == x\n\t\t^\n');
  t.match(stderr, 'b.rego:4: rego_type_error: undefined function nothing\n\tr := nothing(1)\n\t     ^\n');
  t.match(stderr, 'b.rego:2: rego_recursion_error');
});

t.test('faults in modules and in data are shown together', async (t) => {
  const { stderr } = await postern(['check', 'unreadable']);
  for (const place of ['a.rego:3', 'data.json:2', 'old.rego:2']) t.match(stderr, place);
});

t.test('a long line is cut down round the fault', async (t) => {
  const [, line, caret] = (await postern(['check', 'long.rego'])).stderr.split('\n');
  t.ok(line.length < 200);
  t.equal(line[caret.indexOf('^')], '@');
});

t.test('--capabilities limits the built-in functions', async (t) => {
  t.match(await postern(['check', '--capabilities', 'capabilities.json', 'good']), {
    status: 1,
    stderr: /in expression: count/,
  });
});

t.test('errors and exit codes are those of OPA', needs({ opa }), async (t) => {
  for (const args of [
    ['--strict', 'good'],
    ['-b', 'good'],
    ['faulty/a.rego'],
    ['--ignore', '*.rego', 'faulty'],
    ['unreadable/a.rego'],
    ['--v0-compatible', 'unreadable/old.rego'],
  ]) {
    const [ours, theirs] = await both(['check', '-f', 'json', ...args]);
    const firstError = ({ stderr }) => stderr && JSON.parse(stderr).errors[0];
    t.strictSame([ours.status, firstError(ours)], [theirs.status, firstError(theirs)], args.join(' '));
  }
});
