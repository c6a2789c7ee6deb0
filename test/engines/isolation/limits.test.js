import t from 'tap';
import { TrialAllowances, TrialBudget } from '#postern/engines/isolation/trial.js';
import { loadWasmPolicy } from '#postern/engines/wasm/wasm-engine.js';
import { TrialExceeded, UNLIMITED } from '#postern/rego/runtime/evaluation-context.js';
import { DataVersion } from '#postern/value/data-version.js';
import { askRego, BOTH_ENGINES, failureOf, numbers, openSandbox } from '../../support/engines.js';
import { fixtureModule } from '../../support/wasm.js';

const RUNAWAY = numbers(1000);
const SLOW = numbers(200);

const settled = (work) => failureOf(work).then(({ code }) => code);

t.test('a module that only makes calls, with no loop, still looks at the clock', async (t) => {
  const { runner } = loadWasmPolicy('faults', fixtureModule('faults'), openSandbox(t));
  let looks = 0;
  const budget = { ...UNLIMITED, watch: () => looks++ };
  const task = { target: ['faults', 'too_deep'], input: 1, data: new DataVersion({}) };
  t.throws(() => runner.run(task, { budget }), RangeError);
  t.ok(looks >= 10, `${looks} looks`);
});

for (const [engine, open] of BOTH_ENGINES) {
  await t.test(`${engine}: a runaway ends at its deadline while others are served`, async (t) => {
    const ask = open(openSandbox(t, { limits: { timeoutMs: 1000, memoryBytes: 2 ** 30 } }));
    for (const [path, input] of [
      ['faults/loop', RUNAWAY],
      ['faults/shared_compared', 1],
    ]) {
      const runaway = ask(path, input);
      t.type(runaway, Promise, `${path} leaves the main thread`);
      t.strictSame(ask('faults/echo', 1), { result: 1, cacheable: true }, 'an answer in line, meanwhile');
      t.equal(await settled(() => runaway), 'eval_cancel_error');
    }
    t.strictSame(
      ask('faults/loop', [1]),
      { result: undefined, cacheable: true },
      'its quick inputs stay in line',
    );
  });

  await t.test(`${engine}: huge and deep values end in errors`, async (t) => {
    const ask = open(openSandbox(t, { limits: { memoryBytes: 2 ** 26 } }));
    for (const [path, input] of [
      ['faults/hoard', RUNAWAY],
      ['faults/long_text', 'some text'],
      ['faults/too_deep', 1],
    ]) {
      t.equal(await settled(() => ask(path, input)), 'eval_memory_error', path);
      t.equal((await ask('faults/slow', SLOW)).result, SLOW.length, 'the next slow evaluation is right');
    }
  });

  await t.test(`${engine}: a result too large to write out ends in an error`, async (t) => {
    const ask = open(openSandbox(t, { limits: { timeoutMs: 1000, memoryBytes: 2 ** 25 } }));
    t.match(await settled(() => ask('faults/shared', 1)), /^eval_(memory|cancel)_error$/);
  });
}

t.test('a flood on one path leaves a thread and a queue for other paths', async (t) => {
  const sandbox = openSandbox(t, { limits: { workers: 2, queueLength: 4 } });
  const ask = askRego(sandbox);
  const flood = numbers(6).map((at) => settled(() => ask(`faults/loop/${at}`, RUNAWAY)));
  t.strictSame(
    await Promise.all(flood.slice(3)),
    ['overloaded', 'overloaded', 'overloaded'],
    'one runs, two wait',
  );
  const others = await Promise.all(numbers(3).map(() => ask('faults/slow', SLOW)));
  t.strictSame(
    others.map(({ result }) => result),
    [200, 200, 200],
  );
  await sandbox.close();
  t.strictSame(
    await Promise.all(flood.slice(0, 3)),
    ['overloaded', 'overloaded', 'overloaded'],
    'nor does closing fail open',
  );
});

t.test('a deadline that passes in the queue is overload', async (t) => {
  const ask = askRego(openSandbox(t, { limits: { workers: 1, timeoutMs: 500 } }));
  const codes = numbers(2).map(() => settled(() => ask('faults/loop', RUNAWAY)));
  t.strictSame(await Promise.all(codes), ['eval_cancel_error', 'overloaded']);
});

t.test('one pause, or work that is needed only once, does not end a trial', async (t) => {
  const budget = new TrialBudget(() => 5, Infinity);
  const pause = () => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 6);
  const pauseAndLook = (times, excused) => {
    for (let turn = 0; turn < times; turn++) {
      pause();
      budget.excuse(excused);
      budget.watch();
    }
  };
  t.doesNotThrow(() => pauseAndLook(8, Infinity));
  t.doesNotThrow(() => pauseAndLook(1, 0));
  t.type(await failureOf(() => pauseAndLook(5, 0)), TrialExceeded);
});

t.test('a path that keeps exceeding its trial gets a shorter one', async (t) => {
  const allowances = new TrialAllowances();
  const seen = numbers(7).map(() => {
    const allowance = allowances.of(() => 'slow');
    allowances.exceeded('slow');
    return allowance;
  });
  t.strictSame(seen, [5, 2.5, 1.25, 0.625, 0.3125, 0.25, 0.25]);
  t.equal(
    allowances.of(() => 'other'),
    5,
  );
});
