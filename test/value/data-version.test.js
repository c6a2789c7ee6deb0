import t from 'tap';
import { DataVersion } from '#postern/value/data-version.js';
import { printJson } from '#postern/value/print-json.js';
import { seededRandom } from '../support/random.js';

const wideObject = () => Object.fromEntries(Array.from({ length: 300 }, (_, at) => [`k${at}`, at]));
const longArray = () => Array.from({ length: 300 }, (_, at) => at);
const withEdits = (version, edits) => version.edited((editor) => edits.forEach(editor.apply));

function randomEdit(random, root) {
  const path = [];
  for (let node = root; ; node = node[path.at(-1)]) {
    const isArray = Array.isArray(node);
    const key = isArray ? random.below(Math.min(node.length, 2)) : random.pick(['a', 'b', 'k1']);
    path.push(key);
    if (typeof node[key] === 'object' && random.chance(0.85)) continue;
    if (node[key] !== undefined && random.chance(0.2)) return { op: 'remove', path };
    const value = random.pick([wideObject, longArray, () => ({}), () => random.below(99)])();
    return { op: isArray && (node.length === 0 || random.chance(0.5)) ? 'insert' : 'set', path, value };
  }
}

t.test('every version keeps its content, whatever is made from it and in any order of reading', async (t) => {
  const random = seededRandom(1);
  const original = { a: wideObject(), b: longArray() };
  const originalText = printJson(original);
  const versions = [{ version: new DataVersion(original), text: originalText }];
  for (let round = 0; round < 150; round++) {
    const base = random.chance(0.7) ? versions.at(-1) : random.pick(versions);
    const version = base.version.edited((editor) =>
      random.times(3, () => editor.apply(randomEdit(random, editor.root()))),
    );
    const text = printJson(version.root);
    versions.push({ version, text });
    const copy = withEdits(new DataVersion(JSON.parse(base.text)), version.editsSince(base.version.id));
    const undone = withEdits(new DataVersion(JSON.parse(text)), base.version.editsSince(version.id));
    t.equal(printJson(undone.root), base.text);
    const other = random.pick(versions);
    t.ok(printJson(copy.root) === text && printJson(other.version.root) === other.text, `round ${round}`);
  }
  t.equal(printJson(original), originalText);
});

t.test('a copy goes back over many writes by edits alone', async (t) => {
  const random = seededRandom(2);
  const versions = [new DataVersion({ a: wideObject(), b: longArray() })];
  for (let round = 0; round < 60; round++) {
    const latest = versions.at(-1).edited((editor) => editor.apply(randomEdit(random, editor.root())));
    const earlier = random.pick(versions);
    versions.push(latest);
    const copy = new DataVersion(JSON.parse(printJson(latest.root)));
    const undone = withEdits(copy, earlier.editsSince(latest.id));
    t.equal(printJson(undone.root), printJson(earlier.root), `round ${round}`);
  }
});

t.test('a write into a large object does not copy it, and a failed one leaves no trace', async (t) => {
  const first = withEdits(new DataVersion({}), [{ op: 'set', path: ['a'], value: wideObject() }]);
  const second = withEdits(first, [{ op: 'set', path: ['a', '__proto__'], value: 1 }]);
  t.equal(first.root.a, second.root.a);
  t.throws(() =>
    second.edited((editor) => {
      editor.apply({ op: 'remove', path: ['a', '__proto__'] });
      throw new Error('changed my mind');
    }),
  );
  t.ok(Object.hasOwn(second.root.a, '__proto__'));
  t.notOk(Object.hasOwn(first.root.a, '__proto__'));
  t.equal(first.editsSince(new DataVersion({}).id), undefined);
});

t.test('a value that stands in two places is changed in one', async (t) => {
  const shared = wideObject();
  const first = withEdits(new DataVersion({}), [{ op: 'set', path: [], value: { a: shared, b: shared } }]);
  const { root } = withEdits(first, [{ op: 'set', path: ['a', 'k0'], value: 'new' }]);
  t.same([root.a.k0, root.b.k0], ['new', 0]);
});
