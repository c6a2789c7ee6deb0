import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { readLines } from '#postern/state/store/transfer/export-file.js';
import { parseExport, printExport } from '#postern/state/store/transfer/export-format.js';
import { putData } from '#postern/state/writes/data-writes.js';
import { putPolicy } from '#postern/state/writes/policy-writes.js';
import { needs } from '../support/oracle.js';
import { postgres, startPostgres } from '../support/postgres.js';
import { runPostern } from '../support/server.js';
import { folderWith, openTestState, until } from '../support/state.js';

const ENTRIES = [
  { namespace: 'roles/é', key: '__proto__', text: '"a\u2028b"' },
  { namespace: '\0', key: '\udc80\r\n', text: '12345678901234567890' },
];

const store = (...args) => runPostern(['store', ...args]);
const fileWith = (content) => join(folderWith({ file: content }), 'file');
const newSqlite = () => `sqlite:${join(folderWith(), 'postern.db')}`;

async function collect(items) {
  const all = [];
  for await (const item of items) all.push(item);
  return all;
}

const exportOf = async (entries) => (await collect(printExport({ revision: 7, entries }))).join('');
const entriesIn = async (content) => collect((await parseExport(readLines(fileWith(content)))).entries);

t.test('an export is read as people save it, and never in part', async (t) => {
  const text = await exportOf(ENTRIES);
  const lines = text.split('\n');
  const utf16 = Buffer.from(`\ufeff${text.replaceAll('\n', '\r\n')}`, 'utf16le');
  for (const saved of [
    text,
    `\ufeff${text}`,
    text.trim(),
    text.replaceAll('\n', ' \n\n'),
    utf16,
    Buffer.from(utf16).swap16(),
  ])
    t.strictSame(await entriesIn(saved), ENTRIES);
  for (const [content, message] of [
    ['', /not a file from postern store export/],
    [text.replace('"version":1', '"version":2'), /format version 2/],
    [lines.slice(0, 3).join('\n'), /cut short/],
    [text.slice(0, 70), /line 2 is not an entry/],
    [lines.toSpliced(1, 1).join('\n'), /checksum/],
    [text.replace('"revision":7', '"revision":8'), /checksum/],
    [text + text, /line 5 follows the end/],
    [Buffer.from(text, 'latin1'), /cannot read .* not valid for encoding utf-8/],
  ])
    await t.rejects(entriesIn(content), message);
});

/** A store that is in use is moved into `target`, which is then replaced under a running server. */
async function checkMove(t, target) {
  const source = newSqlite();
  const origin = await openTestState(t, [], { store: source });
  await putPolicy(origin.writer, 'p', 'package p\nx := data.a.n');
  await putData(origin.writer, ['a'], '{"n": 7.0}');
  const many = Array.from({ length: 1200 }, (_, at) => ({ namespace: 'many', key: `k${at}`, value: at }));
  await origin.holder.write(() => [...many, { namespace: 'many', key: 'k0', value: undefined }]);
  const file = join(folderWith(), 'backup.jsonl');
  t.match(await store('export', `--store=${source}`, file), { status: 0 });
  t.equal(statSync(file).mode & 0o777, 0o600);
  t.match(await store('import', `--store=${target}`, file), { status: 0, stderr: /revision 3\./ });

  const copy = await openTestState(t, [], { store: target });
  t.same([copy.dataText(), [...copy.current.modules.keys()]], ['{"a":{"n":7.0}}', ['p']]);
  const other = await exportOf(ENTRIES);
  t.match(await store('import', `--store=${target}`, fileWith(other)), {
    status: 1,
    stderr: /not empty: give --force/,
  });
  const damaged = fileWith(readFileSync(file, 'utf8').replace('"k1"', '"k-1"'));
  t.match(await store('import', `--store=${target}`, '--force', damaged), { status: 1, stderr: /checksum/ });
  const { stdout } = await store('export', `--store=${target}`);
  t.equal((await entriesIn(stdout)).length, 1201);
  t.strictSame(
    stdout.split('\n').slice(0, -2).toSorted(),
    readFileSync(file, 'utf8').split('\n').slice(0, -2).toSorted(),
  );

  t.match(await store('import', `--store=${target}`, '--force', fileWith(other)), { status: 0 });
  await until(() => copy.current.stored.revision > 3);
  const { stored, modules } = copy.current;
  t.same([copy.dataText(), modules.size, stored.entries('many')], ['{}', 0, []]);
  t.equal(stored.get('roles/é', '__proto__'), 'a\u2028b');
  await putData(copy.writer, ['b'], '1');
  t.equal(copy.current.stored.revision, stored.revision + 1);
}

t.test('to SQLite', (t) => checkMove(t, newSqlite()));

t.test('to PostgreSQL', needs({ postgres }), async (t) => {
  const url = await (await startPostgres(t)).newDatabase();
  t.match(await store('export', `--store=${url}`), {
    status: 1,
    stderr: /no store at postgres:\/\/postern@127/,
  });
  await checkMove(t, url);
});

t.test('nothing is overwritten by accident', async (t) => {
  const folder = folderWith({ precious: 'kept' });
  const [precious, database] = [join(folder, 'precious'), join(folder, 'a.db')];
  const flag = `--store=sqlite:${database}`;
  t.match(await store('export', flag), { status: 1, stderr: /there is no store/ });
  await store('import', flag, fileWith(await exportOf(ENTRIES)));
  for (const [args, stderr] of [
    [['export', flag, precious], /exists: give --force/],
    [['export', flag, '--force', database], /is the store itself/],
    [['export', flag, join(folder, 'missing/file')], /cannot write/],
    [['export', '--store=memory'], /memory store/],
    [['import', `--store=sqlite:${precious}`, '--force', fileWith(await exportOf([]))], /left untouched/],
  ])
    t.match(await store(...args), { status: 1, stderr });
  t.equal(readFileSync(precious, 'utf8'), 'kept');
  t.match(await store('export', flag, '--force', precious), { status: 0 });
  t.same((await entriesIn(readFileSync(precious))).length, 2);
  t.same(
    readdirSync(folder).filter((name) => name.endsWith('.partial')),
    [],
  );
});
