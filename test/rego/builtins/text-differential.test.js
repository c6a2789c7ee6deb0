import t from 'tap';
import { differencesFromOpa } from '../../support/builtin-oracle.js';
import * as encodings from '../../support/encoding-calls.js';
import { needs, opa } from '../../support/oracle.js';
import { seededRandom } from '../../support/random.js';
import { templateCall } from '../../support/template-calls.js';
import { globCall, globsMatchCall, regexCall, sprintfCall, stringCall } from '../../support/text-calls.js';
import { durationCall, timeCall } from '../../support/time-calls.js';

const COUNT = Number(process.env.FUZZ_CALLS ?? 300);
const SEED = Number(process.env.FUZZ_SEED ?? 1);

const compare = (makers, options) => async (t) => {
  const random = seededRandom(SEED);
  const calls = makers.flatMap((make) => random.times(COUNT, () => make(random)));
  t.strictSame(differencesFromOpa(calls, options), []);
};

const { binaryCall, jsonCall, marshalCall, urlCall, uuidCall, yamlCall } = encodings;

t.test(
  'values and error messages are those of OPA',
  needs({ opa }),
  compare([
    stringCall,
    sprintfCall,
    globsMatchCall,
    binaryCall,
    jsonCall,
    marshalCall,
    uuidCall,
    timeCall,
    durationCall,
  ]),
);

t.test(
  'values and error codes are those of OPA, where rare errors are worded differently',
  needs({ opa }),
  compare([regexCall, globCall, urlCall, templateCall, yamlCall], { messages: false }),
);
