import t from 'tap';
import { numberFromText } from '#postern/value/number.js';
import { replaceCharacters } from '#postern/value/replace-characters.js';
import { askRego, failureOf, numbers, openSandbox } from '../support/engines.js';

const POLICY = `package r
many(value) := [value | some _ in numbers.range(1, 3000)]
text := concat("", [input | some _ in numbers.range(1, 100)])

wrap(value) := {{{{{{{{value: 1}: 1}: 1}: 1}: 1}: 1}: 1}: 1}
keys_in_keys := wrap(wrap(wrap(wrap(wrap("\\"")))))
long_keys := many(many({text: 1}))[0]
long_numbers := many(bits.lsh(1, 3000000))
long_line if print(many(text))
long_lines if count([1 | some line in many(text); print(line)]) > 0

long_text := count(urlquery.encode(input))
huge_time if not time.date(input)
long_member := count({member | some member in array.concat(numbers.range(1, 9), [many(text)])})
subsets if object.subset(input, input)`;

const askOf = (sandbox) => askRego(sandbox, [{ name: 'r.rego', text: POLICY, version: 1 }]);
const KILOBYTE = 'a'.repeat(1000);

t.test('results that are small in memory and vast as text end in an error', async (t) => {
  const ask = askOf(openSandbox(t, { limits: { memoryBytes: 2 ** 25 } }));
  for (const rule of ['keys_in_keys', 'long_keys', 'long_numbers', 'long_line'])
    t.equal((await failureOf(() => ask(`r/${rule}`, KILOBYTE))).code, 'eval_memory_error', rule);
});

t.test('what one evaluation prints is bounded', async (t) => {
  const lines = [];
  await askOf(openSandbox(t, { print: (line) => lines.push(line) }))('r/long_lines', KILOBYTE);
  t.same([lines.length, lines.at(-1)], [168, '(further lines were dropped)']);
});

t.test('one long call of a built-in leaves the main thread', async (t) => {
  const ask = askOf(openSandbox(t));
  const cases = [
    ['long_text', 'é'.repeat(300_000), 1_800_000],
    ['huge_time', numberFromText('1e999999'), true],
    ['long_member', 'a'.repeat(200), 10],
    ['subsets', { list: numbers(210_000) }, true],
  ];
  for (const [rule, input, result] of cases) {
    const answer = ask(`r/${rule}`, input);
    t.type(answer, Promise, rule);
    t.equal((await answer).result, result);
  }
});

t.test('long text is escaped in slices, which cut no character in two', async (t) => {
  for (const start of ['', 'a']) {
    const text = start + '😀'.repeat(20_000);
    t.ok(replaceCharacters(text, /./gu, () => '.') === '.'.repeat(start.length + 20_000));
  }
});
