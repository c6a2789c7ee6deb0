import { once } from 'node:events';
import { createServer } from 'node:http';
import { join } from 'node:path';
import t from 'tap';
import { commandsIn, FIXTURES } from '../support/commands.js';
import { needs, opa } from '../support/oracle.js';

const { postern, both } = commandsIn(join(FIXTURES, 'rego-tests'));

t.test('a passing suite prints its count', async (t) => {
  t.strictSame(await postern(['test', 'passing']), { status: 0, stdout: 'PASS: 4/4\n', stderr: '' });
});

t.test('a failure shows its output, the expression that failed, and why', async (t) => {
  const { status, stdout } = await postern(['test', 'mixed']);
  t.equal(status, 2);
  t.match(stdout, /test_fail: FAIL \(.*\)\n\n {2}x is 2\n/);
  t.match(stdout, 'policy_test.rego:16:\n    \tp.f(x) == 7\n    p.f(x) is 1\n    x is 2\n  note: note\n');
  t.match(stdout, 'eval_builtin_error: div: divide by zero');
  t.match(stdout, 'its value is 1, not true');
  t.match(stdout, /test_cases: FAIL \(.*\)\n {2}two b: FAIL\n/);
});

t.test('a test that runs too long is an error, and the others still run', async (t) => {
  const slow =
    'package s\ntest_slow if { r := numbers.range(1, 9000); r[_] + r[_] + r[_] < 0 }\ntest_next if true';
  const { status, stdout } = await postern([
    'test',
    '--timeout=2s',
    '--format=json',
    t.testdir({ 's.rego': slow }),
  ]);
  t.equal(status, 2);
  t.match(JSON.parse(stdout), [
    { error: { code: 'eval_cancel_error' } },
    { name: 'test_next', error: undefined, fail: undefined },
  ]);
});

t.test('a request is sent once, though a failed test is evaluated again to explain it', async (t) => {
  let requests = 0;
  const server = createServer((_, reply) => reply.end(`reply ${++requests}`)).listen(0, '127.0.0.1');
  t.teardown(() => server.close());
  await once(server, 'listening');
  const send = `http.send({"method": "GET", "url": "http://127.0.0.1:${server.address().port}"})`;
  const folder = t.testdir({
    'n.rego': `package n\ntest_a if { print("begun"); r := ${send}; r.raw_body == "" }`,
  });
  const { stdout } = await postern(['test', folder]);
  t.match(stdout, 'r.raw_body is "reply 1"');
  t.equal(stdout.match(/^ {2}begun$/gm).length, 1);
  t.match((await postern(['test', '--allow-net=none', folder])).stdout, /eval_builtin_error: http.send/);
  t.equal(requests, 1);
});

t.test('names and text from a policy stay data', async (t) => {
  const module =
    'package h\ntest_a[n] if { some n in ["__proto__", "constructor"]; print("\\u001b[2J"); false }';
  const folder = t.testdir({ 'h.rego': module });
  const [{ sub_results: cases }] = JSON.parse((await postern(['test', '--format=json', folder])).stdout);
  t.strictSame(Object.keys(cases), ['__proto__', 'constructor']);
  t.notMatch((await postern(['test', folder])).stdout, '\x1b');
});

t.test('a case fails on a test that the rule index could have made', async (t) => {
  const folder = t.testdir({ 'h.rego': 'package h\ntest_a[n] if { some n in ["a", "b"]; input.x == 1 }' });
  t.match(await postern(['test', folder]), { status: 2, stdout: 'FAIL: 2/2' });
});

t.test('a threshold that is not met lists the lines', async (t) => {
  t.match(await postern(['test', '-v', '--threshold=95', 'passing']), {
    status: 2,
    stderr: /not met: got \d+\.\d\d instead of 95.00\nLines not covered:\n\tpassing.docs.rego:10-12\n/,
  });
});

t.test('results are those of OPA', needs({ opa }), async (t) => {
  const comparable = ({ stdout }) =>
    JSON.parse(stdout)
      .map(({ duration: _, error, ...result }) => ({ ...result, error: error && (error[0] ?? error).code }))
      .toSorted((a, b) => a.location.file.localeCompare(b.location.file) || a.location.row - b.location.row);
  const [ours, theirs] = await both(['test', '-f', 'json', 'mixed']);
  t.strictSame(comparable(ours), comparable(theirs));
});

t.test('verdicts, counts and exit codes are those of OPA', needs({ opa }), async (t) => {
  const verdicts = ({ stdout }) =>
    new Set(stdout.match(/^(data\.\S+: [A-Z]+|[A-Z]+: \d+\/\d+)/gm)?.toSorted());
  for (const args of [
    ['-v', 'mixed'],
    ['-r', 'test_ok#|b-c.*test_g', '-v', 'mixed'],
    ['-r', 'todo', 'mixed'],
    ['-r', 'todo', '-z', 'mixed'],
    ['-r', 'nothing', 'mixed'],
    ['-r', 'nothing', '--fail-on-empty', 'mixed'],
    ['-r', '(', 'mixed'],
    ['-c', '-r', 'test_fail', 'mixed'],
    ['--threshold', '50', 'passing'],
    ['--threshold', '99', 'passing'],
    ['-b', 'passing'],
    ['--ignore', '*.json', 'passing'],
    ['--v0-compatible', 'passing'],
    ['absent'],
  ]) {
    const [ours, theirs] = await both(['test', ...args]);
    t.strictSame([ours.status, verdicts(ours)], [theirs.status, verdicts(theirs)], args.join(' '));
  }
});

t.test('coverage is of the same lines as in OPA', needs({ opa }), async (t) => {
  const rows = (ranges = []) => new Set(ranges.map(({ start, end }) => `${start.row}-${end.row}`));
  const comparable = ({ stdout }) =>
    JSON.parse(stdout, (key, value) => (key === 'covered' || key === 'not_covered' ? rows(value) : value));
  const [ours, theirs] = await both(['test', '--coverage', 'passing']);
  t.strictSame(comparable(ours), comparable(theirs));
});
