import { until } from './state.js';

const put = (key, text, namespace = 'n') => ({ namespace, key, text });
const sorted = (changes) => changes.toSorted((a, b) => (a.namespace + a.key < b.namespace + b.key ? -1 : 1));

/** What every store must do. `makePair(t)` gives two handles on one new, empty store. */
export function storeContract(t, makePair) {
  const read = async (store, since) => {
    const catchUp = await store.changesSince(since);
    return { ...catchUp, changes: sorted(catchUp.changes) };
  };

  t.test('commits count from 0, and a reader catches up from any of them', async (t) => {
    const [writer, reader] = await makePair(t);
    t.same(await read(reader, 0), { revision: 0, isComplete: true, changes: [] });
    t.ok(await writer.commit(0, [put('a', '1'), put('b', '1'), put('a', '9', 'other')]));
    t.ok(await writer.commit(1, [put('a', '0'), put('a', '2'), put('c', '2')]));
    t.ok(await writer.commit(2, [put('b', undefined), put('never', undefined)]));
    const all = {
      revision: 3,
      isComplete: true,
      changes: [put('a', '2'), put('c', '2'), put('a', '9', 'other')],
    };
    t.strictSame(await read(reader, 0), all);
    t.strictSame(await read(reader, 1), {
      revision: 3,
      isComplete: false,
      changes: [put('a', '2'), put('b', undefined), put('c', '2'), put('never', undefined)],
    });
    t.same(await read(reader, 3), { revision: 3, isComplete: false, changes: [] });
    t.strictSame(await read(reader, 4), all, 'a reader that is ahead, as after a restore, starts anew');
  });

  t.test('of commits on one base, one wins and the rest change nothing', async (t) => {
    const stores = await makePair(t);
    const won = await Promise.all([0, 1, 2, 3].map((at) => stores[at % 2].commit(0, [put(`k${at}`, '1')])));
    t.equal(won.filter(Boolean).length, 1);
    t.same((await read(stores[0], 0)).changes, [put(`k${won.indexOf(true)}`, '1')]);
  });

  t.test('any string is a key or a namespace', async (t) => {
    const [writer, reader] = await makePair(t);
    const names = [
      '',
      'A',
      'a',
      'a\0b',
      'a\0c',
      "'; DROP TABLE entries; --",
      '__proto__',
      '😀',
      '\udc80',
      '\udc81',
      'x'.repeat(20_000),
    ];
    const changes = names.map((name) => put(name, JSON.stringify(name), name));
    await writer.commit(0, changes);
    t.same((await read(reader, 0)).changes, sorted(changes));
  });

  t.test('texts come back as they went in, whatever lies between them', async (t) => {
    const [writer, reader] = await makePair(t);
    await writer.commit(0, []);
    const texts = ['é😀', undefined, '', 'NULL', undefined, '{"a":"\\\\"}\n', '€'.repeat(100_000), '1'];
    const changes = texts.map((text, at) => put(`k${at}`, text));
    await writer.commit(1, changes);
    t.strictSame((await read(reader, 1)).changes, changes);
  });

  t.test('a commit is announced to others', async (t) => {
    const [writer, reader] = await makePair(t);
    let revision = 0;
    reader.onChange(async () => ({ revision } = await reader.changesSince(0)));
    await writer.commit(0, [put('a', '1')]);
    await until(() => revision === 1);
    t.pass();
  });
}
