import t from 'tap';
import { Reader } from '#postern/engines/wasm/binary/encoding.js';
import { ModuleFile } from '#postern/engines/wasm/binary/module-file.js';
import { loadWasmPolicy } from '#postern/engines/wasm/wasm-engine.js';
import { DataVersion } from '#postern/value/data-version.js';
import { askWasm, failureOf, numbers, openSandbox } from '../../support/engines.js';
import { seededRandom } from '../../support/random.js';
import { fixtureModule } from '../../support/wasm.js';

const HEADER = Buffer.from('\0asm\x01\0\0\0');

/** As `wasm-strip` leaves a module: the custom sections come last, and are cut off. */
function withoutNames(bytes) {
  const reader = new Reader(bytes);
  reader.at = HEADER.length;
  while (reader.byte() !== 0) reader.sized();
  return bytes.subarray(0, reader.at - 1);
}

t.test('a module lists its entrypoints', async (t) => {
  const policy = loadWasmPolicy('authz.wasm', fixtureModule('authz'), openSandbox(t));
  t.strictSame(policy.entrypoints.map((path) => path.join('/')).toSorted(), ['authz/allow', 'authz/verdict']);
  t.equal(policy.warning, undefined);
});

t.test('a loop that calls nothing still meets the deadline', async (t) => {
  const original = fixtureModule('authz');
  const file = new ModuleFile(original);
  // Two locals, then `loop br 0 end unreachable`.
  file.bodies[file.functionNamed('eval') - file.imports.size] = Uint8Array.of(
    1,
    2,
    0x7e,
    3,
    0x40,
    0x0c,
    0,
    0x0b,
    0,
    0x0b,
  );
  const bytes = Buffer.concat([file.toBytes(), original.subarray(withoutNames(original).length)]);
  const sandbox = openSandbox(t, { limits: { timeoutMs: 200 } });
  t.equal(loadWasmPolicy('endless.wasm', bytes, sandbox).warning, undefined, 'it is rewritten');
  t.equal((await failureOf(() => askWasm(sandbox, bytes)('authz/allow', {}))).code, 'eval_cancel_error');
});

t.test('a missing built-in is refused by name', async (t) => {
  t.throws(() => loadWasmPolicy('custom.wasm', fixtureModule('custom-builtin'), openSandbox(t)), {
    code: 'wasm_builtin_missing',
    message: 'custom.wasm needs built-ins that Postern lacks: acme.is_employee',
  });
});

t.test('what is no policy module is refused with the cause', async (t) => {
  const sandbox = openSandbox(t);
  const good = fixtureModule('authz');
  const withAbi = (major, minor) => {
    const copy = Buffer.from(good);
    copy.set([0x7f, 0, 0x41, major, 0x0b, 0x7f, 0, 0x41, minor], good.indexOf('7f0041010b7f004103', 'hex'));
    return copy;
  };
  for (const [bytes, message] of [
    [Buffer.alloc(0), /empty/],
    [Buffer.from('package authz'), /magic word/],
    [good.subarray(0, 5000), /past end/],
    [HEADER, /not built by OPA/],
    [withAbi(2, 0), /ABI is 2\.0/],
    [withAbi(1, 1), /ABI is 1\.1/],
  ]) {
    t.throws(() => loadWasmPolicy('x.wasm', bytes, sandbox), { code: 'wasm_invalid', message });
  }
});

t.test('a module that cannot be rewritten runs on workers, under the same limits', async (t) => {
  const bytes = withoutNames(fixtureModule('faults'));
  t.match(loadWasmPolicy('bare.wasm', bytes, openSandbox(t)).warning, /^bare.wasm cannot be rewritten/);

  const ask = askWasm(openSandbox(t, { limits: { memoryBytes: 2 ** 24 } }), bytes);
  t.type(ask('faults/echo', 1), Promise);
  t.strictSame((await ask('faults/stored', 1, { data: new DataVersion({ stored: [1] }) })).result, [1]);
  t.equal((await ask('faults/formatted', ['%03d', [7]])).result, '007');
  t.equal((await failureOf(() => ask('faults/hoard', numbers(300)))).code, 'eval_memory_error');
  for (let turn = 0; turn < 600; turn++) await failureOf(() => ask('faults/rule_conflict', { a: 1, b: 2 }));
  t.equal((await ask('faults/echo', 2)).result, 2);
});

t.test('a worker that does not stop by itself is ended and replaced', async (t) => {
  const sandbox = openSandbox(t, { limits: { timeoutMs: 120_000, workers: 1, memoryBytes: 2 ** 30 } });
  const { runner } = loadWasmPolicy('bare.wasm', withoutNames(fixtureModule('faults')), sandbox);
  const ask = (rule, input, timeoutMs) =>
    sandbox.evaluate(runner, { target: ['faults', rule], input, data: new DataVersion({}), timeoutMs });
  await ask('echo', 0);
  t.equal((await failureOf(() => ask('shared_compared', 1, 100))).code, 'eval_cancel_error');
  t.equal((await ask('echo', 1)).result, 1);
});

t.test('an instance that has grown is let go', async (t) => {
  const sandbox = openSandbox(t);
  const { runner } = loadWasmPolicy('faults.wasm', fixtureModule('faults'), sandbox);
  const data = new DataVersion({});
  const budget = { deadline: Infinity, maxValueBytes: Infinity, watch() {} };
  const count = (input) => runner.run({ target: ['faults', 'counted'], input, data }, { budget }).result;
  const first = runner.prepare(data);
  t.equal(count('x'.repeat(1000)), 1000);
  t.equal(runner.prepare(data), first);
  t.equal(count('x'.repeat(20_000_000)), 20_000_000);
  t.not(runner.prepare(data), first);
});

t.test('writes reach an instance as patches, and an older revision keeps its data', async (t) => {
  const random = seededRandom(6);
  const sandbox = openSandbox(t);
  const { runner } = loadWasmPolicy('faults.wasm', fixtureModule('faults'), sandbox);
  const stored = async (data) =>
    (await sandbox.evaluate(runner, { target: ['faults', 'stored'], data })).result;
  const randomValue = () => random.pick([1, 'é', null, [], {}, [{ a: 1 }, [2]], { a: { b: [1] } }]);

  function randomEdit(root) {
    const path = ['stored'];
    for (let container = root.stored; ;) {
      const isArray = Array.isArray(container);
      const key = isArray ? random.below(container.length + 1) : random.pick(['a', 'b', '0', '', 'x/y']);
      const member = container[key];
      path.push(key);
      if (typeof member === 'object' && member && random.chance(0.7)) container = member;
      else if (member !== undefined && random.chance(0.3)) return { op: 'remove', path };
      else return { op: isArray ? 'insert' : 'set', path, value: randomValue() };
    }
  }

  const first = new DataVersion({ stored: { a: 1 } });
  const instance = runner.prepare(first);
  let data = first;
  for (let turn = 0; turn < 400; turn++) {
    data = data.edited((editor) =>
      random.times(1 + random.below(3), () => editor.apply(randomEdit(editor.root()))),
    );
    if (random.chance(0.5)) t.strictSame(await stored(data), data.root.stored);
  }
  t.equal(runner.prepare(data), instance);
  t.strictSame(await stored(first), { a: 1 });

  const replaced = data.edited((editor) => editor.apply({ op: 'set', path: [], value: { stored: 'new' } }));
  t.strictSame([await stored(data), await stored(replaced)], [data.root.stored, 'new']);
});

t.test('what writes replace does not pile up', async (t) => {
  const { runner } = loadWasmPolicy('faults.wasm', fixtureModule('faults'), openSandbox(t));
  let data = new DataVersion({});
  const instances = new Set();
  for (let turn = 0; turn < 100; turn++) {
    data = data.edited((editor) => editor.apply({ op: 'set', path: ['stored'], value: 'x'.repeat(100_000) }));
    instances.add(runner.prepare(data));
  }
  t.ok(instances.size > 1 && instances.size < 10, `${instances.size} instances`);
});
