import t from 'tap';
import { lookup } from '#postern/value/lookup.js';
import { objectEntries } from '#postern/value/object.js';
import { isObject } from '#postern/value/value.js';
import { differencesFromOpa, num, set } from '../../support/builtin-oracle.js';
import { needs, opa } from '../../support/oracle.js';
import { randomValues } from '../../support/random-values.js';
import { seededRandom } from '../../support/random.js';

const CALLS_PER_GROUP = Number(process.env.FUZZ_CALLS ?? 400);
const random = seededRandom(Number(process.env.FUZZ_SEED ?? 1));
const { below, chance, pick, times } = random;
const { number, string, scalar, array, object, set: anySet, value } = randomValues(random);

const oneOf = (names) => pick(names.split(' '));
const mostly = (make) => (chance(0.95) ? make() : value());
const listOf = (most, make) =>
  chance(0.5) ? times(below(most + 1), make) : set(...times(below(most + 1), make));
const small = () => (chance(0.9) ? below(12) - 3 : num(pick(['2.0', '1e1', '0.5', '-0'])));
const glued = (pieces, most) => times(1 + below(most), () => pick(pieces)).join('');

/** Keys that mostly lead somewhere in `root`. */
function keysInto(root) {
  const keys = [];
  for (
    let node = root;
    keys.length === 0 || chance(node === undefined ? 0.1 : 0.5);
    node = lookup(node ?? null, keys.at(-1))
  ) {
    const present = isObject(node)
      ? objectEntries(node).map(([key]) => key)
      : Array.isArray(node)
        ? [...node.keys()]
        : (node?.sortedItems?.() ?? []);
    keys.push(present.length > 0 && chance(0.85) ? pick(present) : scalar());
  }
  return keys;
}

function pathInto(root) {
  const keys = keysInto(root);
  const escape = (key) =>
    String(typeof key === 'object' ? '-' : key)
      .replaceAll('~', '~0')
      .replaceAll('/', '~1');
  return chance(0.4) ? keys : pick(['', '/', '/']) + keys.map(escape).join('/');
}

function patchCall(target, most, ops) {
  const operation = () => ({
    op: oneOf(ops),
    path: pathInto(target) || '/',
    from: pathInto(target) || '/',
    value: most === 1 ? value(1) : scalar(),
  });
  return ['json.patch', target, times(1 + below(most), operation)];
}

function graph() {
  const vertex = () => pick(['a', 'b', 'c', 'd', 'e', 'f']);
  const edges = Object.fromEntries(times(7, () => [vertex(), mostly(() => listOf(3, vertex))]));
  return [mostly(() => edges), mostly(() => listOf(2, vertex))];
}

function version() {
  const label = () =>
    times(1 + below(3), () => pick(['a', 'B', 'rc', '1', '2', '10', '1a', '-', '01', ''])).join('.');
  const release = times(chance(0.95) ? 3 : 2, () =>
    chance(0.9) ? '1' : pick(['0', '2', '10', '01', 'x']),
  ).join('.');
  return (
    (chance(0.1) ? 'v' : '') +
    release +
    (chance(0.7) ? `-${label()}` : '') +
    (chance(0.2) ? `+${label()}` : '')
  );
}

const GROUPS = {
  operators: () => [oneOf('plus minus mul div rem'), mostly(number), mostly(number)],
  rounding: () => [oneOf('abs round ceil floor bits.negate'), mostly(number)],
  'order of numbers': () => [oneOf('equal neq lt lte gt gte'), number(), number()],
  'order of values': () => [oneOf('equal neq lt lte gt gte internal.member_2'), value(), value()],
  sorting: () => ['sort', times(below(8), () => (chance(0.2) ? number() : value()))],
  'order of bytes': () => [
    'sort',
    times(4, () => glued(['a', 'é', '\uff5e', '😀', '💀', '\udc80', '\udcff'], 2)),
  ],
  entries: () => ['internal.member_3', chance(0.5) ? small() : scalar(), scalar(), value(1)],
  bits: () =>
    chance(0.6)
      ? [oneOf('bits.and bits.or bits.xor'), mostly(number), mostly(number)]
      : [oneOf('bits.lsh bits.rsh'), number(), small()],
  ranges: () =>
    chance(0.5)
      ? ['numbers.range', mostly(small), small()]
      : ['numbers.range_step', small(), small(), mostly(small)],
  format_int: () => ['format_int', mostly(number), mostly(() => pick([2, 8, 10, 16, 3]))],
  to_number: () => [
    'to_number',
    mostly(() => (chance(0.7) ? String(number()) : glued(['1', 'x', 'e', '-', 'inf', ' ', '9e99'], 3))),
  ],
  totals: () => [oneOf('sum product max min'), listOf(4, () => mostly(number))],
  'one operand': () => [
    oneOf(
      'count sum product max min sort all any array.flatten array.reverse union intersection object.keys object.union_n type_name is_null is_boolean is_number is_string is_array is_object is_set cast_array cast_set cast_string cast_boolean cast_null cast_object semver.is_valid trace',
    ),
    value(),
  ],
  arrays: () =>
    chance(0.3)
      ? ['array.concat', mostly(array), mostly(array)]
      : ['array.slice', mostly(array), mostly(small), mostly(small)],
  sets: () =>
    chance(0.7)
      ? [oneOf('and or minus set_diff'), mostly(anySet), mostly(anySet)]
      : [oneOf('union intersection'), set(...times(below(4), () => anySet(1)))],
  objects: () => [
    oneOf('object.filter object.remove object.union'),
    mostly(object),
    chance(0.5) ? object() : value(1),
  ],
  merging: () => ['object.union_n', times(below(6), () => mostly(() => object(3)))],
  subsets: () => ['object.subset', value(2), value(pick([1, 2]))],
  'object.get': (root = object(3)) => [
    'object.get',
    root,
    chance(0.5) ? keysInto(root) : scalar(),
    'fallback',
  ],
  paths: (root = object(3)) => [
    oneOf('json.filter json.remove'),
    root,
    mostly(() => listOf(4, () => mostly(() => pathInto(root)))),
  ],
  'one patch': () => patchCall(pick([object, object, array, anySet])(3), 1, 'add remove replace copy test'),
  graphs: () => [oneOf('graph.reachable graph.reachable_paths'), ...graph()],
  units: () => [
    oneOf('units.parse units.parse_bytes'),
    (chance(0.8) ? String(number()) : glued(['1', '.', '-', '+', 'e', 'E', '"', ' '], 4)) +
      pick(['', ...'kKmMgGtTpPeEx']) +
      pick(['', '', 'i', 'I', 'b', 'iB']),
  ],
  semver: () =>
    chance(0.8)
      ? ['semver.compare', mostly(version), mostly(version)]
      : ['semver.is_valid', chance(0.9) ? version() : string()],
};

for (const [name, call] of Object.entries(GROUPS)) {
  t.test(`${name}: OPA's values and errors`, needs({ opa }), async (t) => {
    t.strictSame(differencesFromOpa(times(CALLS_PER_GROUP, () => call())).slice(0, 8), []);
  });
}

const nestedObjects = (depth) =>
  Object.fromEntries(
    times(3, () => [string(), depth > 0 && chance(0.6) ? nestedObjects(depth - 1) : scalar()]),
  );

// After an earlier edit, OPA's messages describe its own bookkeeping, and it loses track of items in arrays.
t.test("several patches: OPA's values and error codes", needs({ opa }), async (t) => {
  t.strictSame(
    differencesFromOpa(
      times(CALLS_PER_GROUP, () => patchCall(nestedObjects(3), 3, 'add add remove replace copy move')),
      { messages: false },
    ).slice(0, 8),
    [],
  );
});
