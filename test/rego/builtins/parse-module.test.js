import t from 'tap';
import { callBuiltin, differencesFromOpa, outcomeOf } from '../../support/builtin-oracle.js';
import { needs, opa } from '../../support/oracle.js';
import { firstProblem } from '../../support/parser-oracle.js';
import { seededRandom } from '../../support/random.js';
import { mutate, sampleModules } from '../../support/rego-samples.js';

t.test('gives the tree of a module', async (t) => {
  const name = { type: 'var', value: 'p' };
  t.strictSame(callBuiltin('rego.parse_module', 'a.rego', 'package a\np := _ if not q # hi'), {
    package: {
      path: [
        { type: 'var', value: 'data' },
        { type: 'string', value: 'a' },
      ],
    },
    rules: [
      {
        head: { ref: [name], name: 'p', assign: true, value: { type: 'var', value: '$0' } },
        body: [{ index: 0, terms: { type: 'var', value: 'q' }, negated: true }],
      },
    ],
    comments: [{ Location: { file: 'a.rego', row: 2, col: 17 }, Text: btoa(' hi') }],
  });
});

t.test('a syntax error is an error of the built-in', async (t) => {
  t.equal(
    outcomeOf(['rego.parse_module', 'a.rego', 'package a\np {\n1 }']),
    'eval_builtin_error: 1 error occurred: a.rego:2: rego_parse_error: `if` keyword is required before rule body',
  );
});

// OPA cannot write `.5` as JSON, and numbers a `_` that names a package or an import.
const isComparable = (text) => !firstProblem(text, 1) && !/\W\.\s*\d|(package|as)\s+_/.test(text);

t.test('trees are the same as in OPA', needs({ opa }), async (t) => {
  const random = seededRandom(3);
  const mutants = random.times(2000, () => mutate(random, random.pick(sampleModules[1])));
  const texts = [...sampleModules[1], ...mutants.filter(isComparable)];
  t.ok(texts.length > 300);
  t.strictSame(differencesFromOpa(texts.map((text) => ['rego.parse_module', 'm.rego', text])), []);
});
