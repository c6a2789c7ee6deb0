import t from 'tap';
import { applyMasks } from '#postern/decision/log/mask.js';

const upsert = (path, value) => ({ op: 'upsert', path, value });

function frozen(value) {
  if (typeof value === 'object' && value !== null) Object.values(Object.freeze(value)).forEach(frozen);
  return value;
}

const CASES = [
  ['positions are those that the policy saw', '["a","b","c"]', ['/input/0', '/input/1', '/input/0'], '["c"]'],
  ['beneath an item that follows a removed one', '[1,{"pin":1}]', ['/input/0', '/input/1/pin'], '[{}]'],
  [
    'keys with any character',
    '{"a b":1,"é":1,"a/b":1,"~":1,"%zz":1,"x":1}',
    ['/input/a b', '/input/é', '/input/a~1b', '/input/~0', '/input/%zz'],
    '{"x":1}',
  ],
  [
    '__proto__ is a key to remove',
    '{"__proto__":{"a":1,"b":2}}',
    ['/input/__proto__/a'],
    '{"__proto__":{"b":2}}',
  ],
  ['__proto__ is a key to add', '{}', [upsert('/input/__proto__/a', 1)], '{"__proto__":{"a":1}}'],
  [
    'what is inherited is not there',
    '{"k":[1]}',
    ['/input/constructor', '/input/k/length', upsert('/input/k/length', 0)],
    '{"k":[1]}',
  ],
  [
    'a value of the policy is copied before it changes',
    '{}',
    [upsert('/input/a', { b: 1, c: 2 }), '/input/a/b'],
    '{"a":{"c":2}}',
  ],
  ['null is no place to add to', '{"a":null}', [upsert('/input/a/b', 1)], '{"a":null}'],
];

for (const [name, input, masks, expected] of CASES)
  t.equal(
    JSON.stringify(applyMasks(frozen({ input: JSON.parse(input) }), frozen(masks)).input),
    expected,
    name,
  );

for (const masks of ['/input', { '/input': true }, ['/inputs'], ['/decision_id'], [null], [{ op: 'remove' }]])
  t.throws(() => applyMasks({ input: 1 }, masks), { code: 'invalid_mask' }, JSON.stringify(masks));
