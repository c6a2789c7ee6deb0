import t from 'tap';
import { NATIVES } from '#postern/engines/wasm/natives.js';
import { ModuleFile } from '#postern/engines/wasm/binary/module-file.js';
import { loadWasmPolicy } from '#postern/engines/wasm/wasm-engine.js';
import { builtins } from '#postern/rego/builtins/registry.js';
import { signatures } from '#postern/rego/types/signatures.js';
import { DataVersion } from '#postern/value/data-version.js';
import { objectFromEntries } from '#postern/value/object.js';
import { printRego } from '#postern/value/print-rego.js';
import { describeCall, num, outcomeOf, set } from '../../support/builtin-oracle.js';
import { askWasm, openSandbox } from '../../support/engines.js';
import { needs, opa } from '../../support/oracle.js';
import { seededRandom } from '../../support/random.js';
import { buildWithOpa } from '../../support/wasm.js';

// Holds the built-ins that OPA compiles into a module to the shared ones, which other tests hold to OPA.

const SYNTAX = /^(eq|assign|print|walk|internal\.(print|template_string|test_case)|rego\.metadata\..*)$/;

// prettier-ignore
const POOLS = [
  ['', 'a', 'b', 'ab', 'abab', 'aab', 'a/b', 'a/0', 'a/b/0', '/', '/a', 'a~1b', ' a\t', '\u00a0a\u0085', '\u2003\u200b', 'é', 'aé😀b', '😀', 'İß ǅ', 'AbΣ', 'ᲐꙀ𐐀𞤀ᾳ', 'a\0b', 'a\0c', '\0', '1', '<&>', 'YQ==', '\ufffd'],
  [0, 1, 2, 3, -1, -2, 7, 10, 0.5, -2.5, num('1.0'), num('2e0'), num('-0'), 2 ** 32, 2 ** 32 + 1, -(2 ** 32)],
  [[], [1], [3, 1, 2], ['a'], ['a', 'b'], ['b', 'a', 'é', 'z'], [0], ['a', 0], ['a', '0'], [[1], [2, [3]]], [true, false], [true], [null, 'a', 1, [], {}, set()], [{ a: 1 }, { a: { b: 2 } }, { a: { c: 2 } }], [{ a: { b: 1 } }, { a: 1 }, { a: { c: 2 } }], ['a/b'], ['a/0'], ['a/0/b', 'a'], ['a~1b'], [['a', 'b']], [['a', 0]], [''], ['/'], [[]]],
  [set(), set(1), set(1, 2, 3), set('a'), set('b', 'a', 'é', 'z'), set(set(1, 2), set(2, 3)), set(set()), set(true), set(['a', 'b']), set(set(1), 1), set('a/b', 'b')],
  [{}, { a: 1 }, { a: { b: 1, c: 2 }, b: false }, { a: [{ b: 1 }, 2] }, { a: ['b'], b: ['c', 'a'], c: [] }, { a: set('b'), b: null }, { a: { d: null } }, { a: { 0: 1 } }, { 'a/b': 1, '': 2 }, objectFromEntries([[1, 2], [['a'], 3]])],
  [null, true, false],
];

/** Operands that are mostly of the types that the built-in takes, as found by trying. */
function callsOf(name, random) {
  const arity = signatures.get(name).params.length;
  const attempt = (pools) => [name, ...pools.map((pool) => random.pick(pool))];
  const shapes = random.times(250, () => random.times(arity, () => random.pick(POOLS)));
  const isHuge = (call) => /^(numbers.range|bits.lsh)$/.test(name) && /\d{9}/.test(describeCall(call));
  const fits = (call) => !isHuge(call) && !outcomeOf(call).startsWith('eval_');
  const fitting = shapes.filter((shape) => fits(attempt(shape)));
  const tried = [
    ...shapes.slice(0, 80),
    ...(fitting.length > 0 ? random.times(300, () => random.pick(fitting)) : []),
  ];
  return tried.map(attempt).filter((call) => !isHuge(call));
}

const ruleOf = (name) => `call_${name.replaceAll('.', '_')}`;

function moduleCalling(names) {
  const rules = names.map((name) => {
    const operands = signatures.get(name).params.map((_, at) => `input[${at}]`);
    return `${ruleOf(name)} = result { result := ${name}(${operands}) }`;
  });
  const sources = [{ name: 'calls.rego', text: ['package calls', ...rules].join('\n') }];
  return buildWithOpa(
    sources,
    names.map((name) => `calls/${ruleOf(name)}`),
    ['--v0-compatible'],
  );
}

t.test(
  'compiled built-ins give the answers and strict errors of the shared ones',
  needs({ opa }),
  async (t) => {
    const everything = [...builtins.keys()].filter((name) => !SYNTAX.test(name));
    const bytes = await moduleCalling(everything);
    const { functions } = new ModuleFile(bytes);
    const absent = NATIVES.filter(({ symbol, builtin }) => !functions.has(symbol) && !SYNTAX.test(builtin));
    t.strictSame(absent, [], 'each function that is corrected exists');

    const sandbox = openSandbox(t);
    const ask = askWasm(sandbox, bytes);
    const hostNames = loadWasmPolicy('calls', bytes, sandbox).runner.prepare(
      new DataVersion({}),
    ).builtinNames;
    const random = seededRandom(3);
    for (const name of everything.filter((name) => !hostNames.includes(name))) {
      const differences = new Map();
      for (const call of callsOf(name, random)) {
        let compiled;
        try {
          const { result } = await ask(`calls/${ruleOf(name)}`, call.slice(1), { strict: true });
          compiled = result === undefined ? 'undefined' : printRego(result);
        } catch (error) {
          compiled = error.message.replace(/ [\w.]+: /, ' ');
        }
        if (compiled !== outcomeOf(call))
          differences.set(describeCall(call), `${compiled}, not ${outcomeOf(call)}`);
      }
      t.strictSame([...differences].slice(0, 5), [], name);
    }
  },
);
