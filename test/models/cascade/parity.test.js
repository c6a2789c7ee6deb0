import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import t from 'tap';
import { createCascadeModel } from '#postern/models/cascade/cascade-model.js';
import { printJson } from '#postern/value/print-json.js';
import { needs, opa } from '../../support/oracle.js';
import { seededRandom } from '../../support/random.js';
import { compile, evaluateQuery } from '../../support/rego.js';
import { decide } from '../ask.js';
import { CASES, MALFORMED } from './cases.js';
import { randomInput, randomRules } from './random-inputs.js';

const FOLDER = 'policies/cascade';
const QUERY = `[decision |
  some question in input
  given := question.input
  settings := question.settings
  decision := data.zddc.cascade.decision with input as given with data.zddc.settings as settings
]`;

function questions(seed, count) {
  const random = seededRandom(seed);
  return [
    ...Object.values(CASES).flatMap((rows) => rows.map(([, input, , rules = {}]) => ({ input, rules }))),
    ...MALFORMED.map(([input]) => ({ input, rules: {} })),
    ...random.times(count, () => ({ input: randomInput(random), rules: randomRules(random) })),
  ];
}

function asRegoInput(asked) {
  return JSON.stringify(
    asked.map(({ input, rules: { mode, roles, wormFolders, bareTree } }) => ({
      input,
      settings: { mode, roles, worm_folders: wormFolders, no_acl: bareTree },
    })),
  );
}

function comparable({ allow, code, level = null, principals = [], verbs = '', obligations }) {
  return { allow, code, level, principals: [...new Set(principals)].toSorted(), verbs, obligations };
}

function checkParity(t, asked, decisions) {
  t.equal(decisions.length, asked.length, 'every input has a decision');
  const compared = asked.map((question, at) => ({
    question,
    builtIn: comparable(decide(createCascadeModel(question.rules), question.input)),
    rego: comparable(decisions[at]),
  }));
  t.strictSame(compared.filter(({ builtIn, rego }) => !isDeepStrictEqual(builtIn, rego)).slice(0, 2), []);
}

t.test('the Rego decides as the built-in model does', async (t) => {
  const texts = readdirSync(FOLDER).map((name) => readFileSync(join(FOLDER, name), 'utf8'));
  const asked = questions(1, 10_000);
  const [{ values }] = await evaluateQuery(compile(texts).prepareQuery(QUERY, { version: 1 }), {
    input: JSON.parse(asRegoInput(asked)),
  });
  const decisions = JSON.parse(printJson(values[0]));
  checkParity(t, asked, decisions);
  t.equal(new Set(decisions.map(({ code }) => code)).size, 12, 'every outcome but an unreadable file occurs');
});

t.test('under OPA, the Rego decides as the built-in model does', needs({ opa }), async (t) => {
  const asked = questions(2, 300);
  const output = execFileSync(opa, ['eval', '--format=raw', '--stdin-input', '-d', FOLDER, QUERY], {
    input: asRegoInput(asked),
    maxBuffer: 2 ** 28,
  });
  checkParity(t, asked, JSON.parse(output));
});

t.test('OPA passes the tests of policies/', needs({ opa }), async (t) => {
  t.match(execFileSync(opa, ['test', 'policies'], { encoding: 'utf8' }), /^PASS: (\d+)\/\1$/m);
});
