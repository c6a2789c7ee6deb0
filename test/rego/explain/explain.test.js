import t from 'tap';
import { explanationLines } from '#postern/cli/explain/finding-lines.js';
import { CompileError, EvalError } from '#postern/rego/errors.js';
import { abbreviate } from '#postern/rego/explain/abbreviate.js';
import { allFindings } from '#postern/rego/explain/finding.js';
import { LIBRARY, randomProgram, storedData } from '../../fuzz/random-program.js';
import { compile, evaluation } from '../../support/rego.js';

const explain = (rules, input, options) =>
  compile(`package p\n${rules}`).explain(['p', 'allow'], evaluation({ input, ...options }));

/** The lines beneath the document, without their files. */
function linesOf(rules, input) {
  const lines = explanationLines({ summary: '', ...explain(rules, input) }).slice(3);
  return lines.map((line) => line.slice(2).replace('  (m0.rego:', ' ('));
}

// prettier-ignore
const CASES = {
  'only the rule that allowed': [
    'allow if input.a == 1\nallow if input.a == 2\nallow if input.a > 0', { a: 2 },
    ['✓ rule allow (3)', '  ✓ input.a == 2 (3)', '      input.a is 2'],
  ],
  'each rule that could have, though the index skips it, and then the default': [
    'default allow := false\nallow if input.a == 1\nallow if {\n  input.b\n  input.a == 2\n}', { a: 3, b: true },
    ['✗ rule allow (3)', '  ✗ input.a == 1 (3)', '      input.a is 3',
      '✗ rule allow (4)', '  ✗ input.a == 2 (6)', '      input.a is 3', '✓ rule default allow := false (2)'],
  ],
  'what is there in place of an undefined reference': [
    'allow if input.user["the role"].x', { user: { role: 1 } },
    ['✗ rule allow (2)', '  ✗ input.user["the role"].x (2)', '      input.user["the role"].x is undefined', '      input.user is {"role": 1}'],
  ],
  'the furthest attempt': [
    'allow if {\n some i, x in input\n x > 1\n x > 5\n}', [0, 2, 3],
    ['✗ rule allow (2)', '    of 3 attempts, 2 got this far; the first is shown',
      '  ✓ some i, x in input (3)', '      x is 2', '      input is [0, 2, 3]', '      i is 1', '  ✗ x > 5 (5)', '      x is 2'],
  ],
  'a term that iterates': [
    'allow if input[_] == 9', [1, 2, 3, 4, 5, 6],
    ['✗ rule allow (2)', '  ✗ input[_] == 9 (2)', '      input[_] is each of 1, 2, 3, 4, 5 and more'],
  ],
  'not, through a set': [
    'allow if not deny.x\ndeny contains "y" if false\ndeny contains m if m := input', 'x',
    ['✗ rule allow (2)', '  ✗ not deny.x (2)', '      deny.x is "x"', '    ✓ data.p.deny["x"] is "x"',
      '      ✓ rule deny contains m gives "x" (4)', '        ✓ m := input (4)', '            m is "x"', '            input is "x"'],
  ],
  'not, with an undefined argument': [
    'allow if not startswith(input, "a")', undefined,
    ['✗ rule allow (2)', '  ✗ not startswith(input, "a") (2)', '      input is undefined', '      an undefined argument fails the expression, even under not'],
  ],
  'the exception to every': [
    'allow if every x in input { x > 0 }', [1, 0],
    ['✗ rule allow (2)', '  ✗ every x in input { x > 0 } (2)', '      input is [1, 0]', '      it fails first for 0, at 1', '    ✗ x > 0 (2)', '        x is 0'],
  ],
  'else, and the error of a built-in': [
    'allow if 1 / input > 0\nelse := false', 0,
    ['✗ rule allow (2)', '  ✗ 1 / input > 0 (2)', '      input is 0', '      div: divide by zero', '✓ rule else := false (3)'],
  ],
  'a function under with': [
    'allow if f(1) with input as 7\nf(2)\nf(x) if x == input', 1,
    ['✗ rule allow (2)', '  ✗ f(1) with input as 7 (2)', '    ✗ data.p.f(1) is undefined', '      ✗ rule f(2) (3)', '          the arguments do not match',
      '      ✗ rule f(x) (4)', '        ✗ x == input (4)', '            x is 1', '            input is 7'],
  ],
  'no rule that with has replaced': [
    'allow if q with q as false\nq if input', true,
    ['✗ rule allow (2)', '  ✗ q with q as false (2)', '      q is false'],
  ],
  'the test that spared the decision a conflict': [
    'allow if { q == 1; input == 1 }\nq := x if some x in [1, 2]', 2,
    ['✗ rule allow (2)', '  ✗ input == 1 (2)', '      input is 2'],
  ],
  'no text that steers a terminal': [
    'allow if input == `\x1b[2J`', '\u202e',
    ['✗ rule allow (2)', '  ✗ input == `\\x1b[2J` (2)', '      input is "\\u202e"'],
  ],
};

for (const [name, [rules, input, expected]] of Object.entries(CASES))
  t.test(name, async (t) => t.strictSame(linesOf(rules, input), expected));

t.test('of very many rules, the one that held or else the nearest', async (t) => {
  const rules = Array.from(
    { length: 1000 },
    (_, at) => `allow if { input.a == ${at}; input.b == ${at} }`,
  ).join('\n');
  t.match(explain(rules, { a: 900, b: 900 }), {
    truncated: false,
    findings: [{ because: [{ location: { row: 902 } }] }],
  });
  const { findings, truncated } = explain(rules, { a: 900, b: -1 });
  t.ok(truncated);
  t.match(findings[0].note, '800 more rules');
  t.match(findings[0].because.at(-1), { location: { row: 902 }, because: [{ text: 'input.b == 900' }] });
});

t.test('the size is bounded, and the first level is whole', async (t) => {
  const level = (at) => Array.from({ length: 30 }, (_, n) => `f${at}(x) if f${at + 1}([x, ${n}, input])`);
  const rules = ['allow if f0(1)', ...level(0), ...level(1), 'f2(x) if count(x) == 0'].join('\n');
  const explanation = explain(rules, 'x'.repeat(1e6));
  t.ok(explanation.truncated);
  t.equal(explanation.findings[0].because[0].because[0].because[0].because.length, 30);
  t.ok(allFindings(explanation.findings).length <= 1500);
  t.ok(JSON.stringify(explanation).length < 1e6);
});

t.test('at the deadline, what was found stands', async (t) => {
  const budget = { deadline: performance.now() + 500, maxValueBytes: Infinity, isTrial: false };
  const rules = 'allow if { r := numbers.range(1, 9000); r[_] + r[_] + r[_] < 0; input == 1 }';
  t.match(explain(rules, 2, { budget }), { truncated: true });
});

t.test('on random programs, the findings agree with the result', async (t) => {
  const data = storedData();
  const faults = [];
  const tally = { held: 0, failed: 0 };
  for (let seed = 1; seed <= 120; seed++) {
    const { text, rules, inputs } = randomProgram(seed);
    const program = unless(CompileError, () => compile([text, ...Object.values(LIBRARY)]));
    for (const [name, input] of program
      ? rules.flatMap((rule) => inputs.map((given) => [rule, given]))
      : []) {
      const decided = unless(EvalError, () => ({
        result: program.evaluate(['p', name], evaluation({ input, data })),
      }));
      if (!decided) continue;
      const { findings, truncated } = program.explain(['p', name], evaluation({ input, data }));
      const report = (fault) => faults.push(`seed ${seed}, ${name}: ${fault}`);
      if (findings[0].text === `data.p.${name}` && findings[0].value !== abbreviate(decided.result))
        report('another value');
      for (const finding of truncated ? [] : allFindings(findings)) {
        tally[finding.outcome]++;
        if (!isConsistent(finding)) report(JSON.stringify(finding).slice(0, 600));
      }
    }
  }
  t.strictSame(faults.slice(0, 5), []);
  t.ok(tally.held > 200 && tally.failed > 200, JSON.stringify(tally));
});

function unless(Expected, work) {
  try {
    return work();
  } catch (error) {
    if (error instanceof Expected) return undefined;
    throw error;
  }
}

/** A document's value comes from the code that decides, and its rules from running each alone. */
function isConsistent({ kind, outcome, text, value, because, note }) {
  if (kind === 'rule' && outcome === 'failed')
    return because ? because.at(-1).outcome === 'failed' : Boolean(note);
  if (kind !== 'document' || !because) return true;
  const held = because.filter((rule) => rule.outcome === 'held');
  const isPartial = because.some((rule) => /^\S+ contains |^[\w.]+\[/.test(rule.text));
  if (isPartial && text.endsWith(']')) return ['undefined', 'set()', '{}'].includes(value) || held.length > 0;
  if (isPartial) return held.length > 0 === !['set()', '{}'].includes(value);
  return value === 'undefined' ? held.length === 0 : held[0]?.value === value;
}
