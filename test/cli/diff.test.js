import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync, gzipSync } from 'node:zlib';
import t from 'tap';
import { startCollector, startLoggingServer } from '../support/collector.js';
import { commandsIn } from '../support/commands.js';
import { needs, opa } from '../support/oracle.js';
import { send, shortTempFolder } from '../support/server.js';
import { folderWith, until } from '../support/state.js';
import { stubUpstream } from '../support/stub-upstream.js';

const policy = (user, number) => `package app
default allow := false
allow if input.user == "${user}"
only if input.user == "${user}"
number := ${number}
tags := {"b", "a", 1.50}
keyed := {"a/b c%": "${user}"}
now := time.now_ns()
clash := 1 if input.clash
clash := 2 if input.clash
`;
const MASK = 'package system.log\nmask contains "/input/password"\n';
const cwd = folderWith({
  'old/app.rego': policy('ann', '9007199254740993'),
  'old/mask.rego': MASK,
  'new/app.rego': policy('bob', '9007199254740992'),
  'broken/app.rego': 'package app\nallow if {',
});
const { postern } = commandsIn(cwd);

async function diff(log, policies = 'new', ...more) {
  const { stdout, ...rest } = await postern(['diff', '--log', '-', '-d', policies, '-f=json', ...more], log);
  return { ...rest, stdout, ...(stdout && JSON.parse(stdout)) };
}

const directions = ({ groups }) =>
  groups.map(({ path, from, to, count }) => `${path} ${from} ${to} ${count}`);
const reasons = ({ skipped }) => Object.entries(skipped).map(([reason, { count }]) => `${reason} ${count}`);
const lines = (events) => events.map((event) => `${JSON.stringify(event)}\n`).join('');

async function sendTraffic(url) {
  const ask = (path, input) => send(url, `/v1/data/app/${path}`, { body: { input } });
  for (const user of ['ann', 'ann', 'bob', 'eve']) await ask('allow', { user });
  await ask('allow', { user: 'ann', password: 'secret' });
  await ask('only', { user: 'ann' });
  for (const path of ['number', 'tags', 'now', 'keyed/a%2Fb%20c%25']) await ask(path, {});
  await ask('clash', { clash: true });
  await send(url, '/v1/query', { body: { query: 'x := 1' } });
}

async function checkReplay(t, log) {
  const report = await diff(log);
  t.has(report, { status: 1, events: 12, replayed: 8, flipped: 6, unchanged: 2, stderr: '' });
  t.strictSame(directions(report), [
    'app/allow true false 2',
    'app/allow false true 1',
    'app/only true undefined 1',
    'app/number number number 1',
    'app/keyed/a%2Fb%20c%25 string string 1',
  ]);
  t.strictSame(reasons(report), ['ad_hoc 1', 'failed 1', 'masked 1', 'nondeterministic 1']);
  t.match(report.stdout, '"before": 9007199254740993');
  t.has(await diff(log, 'old'), { status: 0, replayed: 8, flipped: 0 });
}

t.test("Postern's file and console", async (t) => {
  const server = await startLoggingServer(t, ['--set=decision_logs.console=true', join(cwd, 'old')]);
  await sendTraffic(server.url);
  await checkReplay(t, (await server.finish()).text);
  await checkReplay(t, (await server.stop()).stderr);
});

t.test("OPA's console and uploads", needs({ opa }), async (t) => {
  const collector = await startCollector(t);
  const url = `unix://${join(shortTempFolder(t), 'opa.sock')}`;
  const settings = [
    `services.logs.url=${collector.url}`,
    'decision_logs.service=logs',
    'decision_logs.console=true',
  ].map((setting) => `--set=${setting}`);
  const child = spawn(opa, ['run', '-s', '--skip-version-check', `--addr=${url}`, ...settings, 'old'], {
    cwd,
  });
  t.teardown(() => child.kill('SIGKILL'));
  const output = child.stderr.toArray();
  await until(() => send(url, '/health').catch(() => false));
  await sendTraffic(url);
  child.kill();
  await once(child, 'close');
  await checkReplay(t, Buffer.concat(await output));
  const uploads = Buffer.concat(collector.requests.map(({ bytes }) => bytes));
  t.match(gunzipSync(uploads).toString(), /^\[/);
  await checkReplay(t, uploads);
});

const FLIP = {
  decision_id: 'd1',
  path: 'app/allow',
  input: { user: 'ann', note: 'é😀\u009b' },
  result: true,
};
const SAME = { decision_id: 'd2', path: 'app/allow', input: { user: 'eve' }, result: false };

t.test('the text report is as the docs show it', async (t) => {
  const [, shown, id] = /```text\n([^`]*decision (\S+)[^`]*)```/.exec(
    readFileSync('docs/diff-and-shadow.md', 'utf8'),
  );
  const events = [
    SAME,
    { ...FLIP, decision_id: id, input: { user: 'ann' } },
    { ...SAME, erased: ['/input/a'] },
  ];
  // In the folder that is loaded, where it must not be taken for data.
  writeFileSync(join(cwd, 'new/decisions.json'), lines(events));
  const { status, stdout } = await commandsIn(join(cwd, 'new')).postern([
    'diff',
    '-l',
    'decisions.json',
    '-d',
    '.',
  ]);
  writeFileSync(join(cwd, 'new/decisions.json'), '{}');
  t.equal(status, 1);
  t.equal(stdout.replaceAll('decisions.json', 'decisions.jsonl'), shown);
  t.match((await diff(lines([FLIP]), 'new', '--examples=0')).groups, [{ count: 1, examples: { length: 0 } }]);
  t.match((await postern(['diff', '-l', '-', '-d', 'new'], lines([FLIP]))).stdout, '"é😀\\u009b"');
});

t.test('nothing but a comparison exits with 0 or 1', async (t) => {
  const damaged = gzipSync(lines([SAME])).fill(0xff, 12, 30);
  for (const [args, log, message] of [
    ['-l - -d new', '', /holds no decisions/],
    ['-l - -d new', '{"msg":"Received request.","path":"/","input":1}\nhello', /holds no decisions/],
    ['-l - -d new', lines([{ ...SAME, nondeterministic: true }]), /no event could be replayed/],
    ['-l - -d new', damaged, /gzip data is damaged/],
    ['-l absent.jsonl -d new', '', /cannot read the log absent.jsonl/],
    ['-l old -d new', '', /cannot read the log old/],
    ['-l - -d broken', lines([SAME]), /app.rego:2/],
    ['-l - -d http://127.0.0.1:1/bundle.tar.gz', lines([SAME]), /never uses the network/],
    ['-l -', lines([SAME]), /--data or --bundle/],
    ['-d new', '', /--log/],
  ])
    t.match(await postern(['diff', ...args.split(' ')], log), { status: 2, stderr: message }, args);
});

t.test('new policies reach no network, and their errors are flips', async (t) => {
  const service = await stubUpstream(t, () => ({}));
  const request = `{"method": "POST", "url": "${service.url}", "body": {}, "raise_error": false}`;
  const folder = folderWith({
    'app.rego': `package app
allow if not http.send(${request})
late if { count([1 | some a in numbers.range(1, 999); some b in numbers.range(1, 999); a == b + input.gap]) > 0; allow }
clash := x if some x in input.xs`,
  });
  const events = [
    FLIP,
    { path: 'app/late', input: { gap: 1 }, result: true },
    { path: 'app/clash', input: { xs: [1, 2] } },
  ];
  const report = await diff(lines(events), folder, '--eval-timeout=60s');
  t.strictSame(reasons(report), ['nondeterministic 2']);
  t.strictSame(directions(report), ['app/clash undefined error 1']);
  t.strictSame(service.calls, []);
});

t.test('a model decides for the logged actor, whatever the input claims', async (t) => {
  const input = { actor: 'ann', action: 'branch_merge', target_branch: 'main' };
  const event = { decision_id: 'd', path: 'omnigraph/access/allow', engine: 'model', input };
  const events = [
    { ...event, actor: 'bo', result: false },
    { ...event, actor: 'ann', delegate: 'proxy', result: true },
    { ...event, result: true },
    { ...event, engine: 'upstream' },
    { ...event, engine: 'gate' },
    { ...event, path: 'docstore/access' },
    { ...event, warning: { code: 'failed_open' } },
  ];
  const report = await diff(lines(events), join(process.cwd(), 'policies/omnigraph'));
  t.has(report, { status: 0, unchanged: 3 });
  t.strictSame(reasons(report), ['failed 1', 'stored 2', 'upstream 1']);
});

t.test('groups and examples are bounded, and still count every flip', async (t) => {
  const events = Array.from({ length: 1200 }, (_, at) => ({ path: `app/p${at}`, result: at }));
  const large = { path: 'app/tags', input: 'x'.repeat(9999), result: [1.5, 'a', 'c'] };
  const { groups, flipped } = await diff(lines([large, ...events]));
  t.equal(flipped, 1201);
  t.equal(groups.length, 1001);
  t.match(groups[0], { path: null, count: 201, examples: { length: 3 } });
  t.match(groups[1].examples[0], { abridged: ['input'], input: /^"x{1999}…$/, differs_at: '/2' });
});
