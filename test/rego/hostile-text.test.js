import t from 'tap';
import { js } from '#postern/rego/emit/code.js';
import { ExactNumber } from '#postern/value/number.js';
import { parseJson } from '#postern/value/parse-json.js';
import { printJson } from '#postern/value/print-json.js';
import { RegoMap } from '#postern/value/rego-map.js';
import { RegoSet } from '#postern/value/rego-set.js';
import { compile, evaluation } from '../support/rego.js';

const BREAK_OUT = 'globalThis.breached = true';
const prototypes = [Object, Array, String, Number, RegoSet, RegoMap, ExactNumber].map(
  ({ prototype }) => prototype,
);
const KEYS = [
  ...new Set(prototypes.flatMap(Object.getOwnPropertyNames)),
  `"]; ${BREAK_OUT}; //`,
  `'); ${BREAK_OUT}; ('`,
  `\${${BREAK_OUT}}`,
  `*/ ${BREAK_OUT} /*`,
  `\n${BREAK_OUT}\u2028\\`,
  '',
  '0',
];

const valueOf = (rules, input) => compile(`package t\n${rules}`).evaluate(['t', 'r'], evaluation({ input }));

t.test('no key is found where it is not', async (t) => {
  const subjects =
    '[input.object, input.array, input.string, input.number, input.exact, {1}, {1: 2}, null, true]';
  const input = parseJson('{"object":{},"array":[1],"string":"abc","number":1,"exact":1.0}');
  for (const key of KEYS) {
    const text = JSON.stringify(key);
    const rules = `r := [[x[${text}] | some x in ${subjects}], [x[input.key] | some x in ${subjects}]]`;
    t.strictSame(valueOf(rules, { ...input, key }), [[], []], printJson(key));
  }
});

t.test('any text is a key and a value like another', async (t) => {
  for (const key of KEYS) {
    const text = JSON.stringify(key);
    const rules = `
      head[${text}] := 1
      filled[k] := 1 if input[k]
      r := [{${text}: input[${text}]}, head, filled, {k: 1 | input[k]}, patched, {${text}}[${text}]] if {
        input[${text}] == 1
        patched := input with input as {} with input[${text}] as 1
      }`;
    const object = printJson(parseJson(`{${text}:1}`));
    t.equal(
      printJson(valueOf(rules, parseJson(object))),
      `[${`${object},`.repeat(5)}${printJson(key)}]`,
      printJson(key),
    );
  }
  t.equal(globalThis.breached, undefined);
  t.strictSame(Object.keys(Object.prototype), []);
});

t.test('names from JavaScript are ordinary names', async (t) => {
  const rules =
    'constructor := 1\n__proto__(this) := this\nr := [constructor, frame, k0] if { frame := __proto__(2); k0 := 3 }';
  t.strictSame(valueOf(rules), [1, 2, 3]);
});

t.test('text cannot be put into code', async (t) => {
  for (const piece of ['text', 1.5, { toString: () => 'text' }]) t.throws(() => js`${piece}`, TypeError);
});

t.test('the classes of values show no property of their own', async (t) => {
  for (const value of [RegoSet.from([1]), new RegoMap(), new ExactNumber('1.0')])
    t.strictSame(Reflect.ownKeys(value), []);
});
