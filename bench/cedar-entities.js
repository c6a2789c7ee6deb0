// What a Cedar decision costs in process with 100,000 stored entities, as a ratio to its cost with 100.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { createCedarModel } from '#postern/models/cedar/cedar-model.js';
import { compileCedar } from '#postern/models/cedar/policy-set.js';
import { seededRandom } from '../test/support/random.js';
import { median } from './support/load.js';

const TARGET = 2;
const ROUNDS = 7;
const FILES = ['policies/cedar/documents.cedar', 'policies/cedar/documents.cedarschema'];

const random = seededRandom(Number(process.argv[2] ?? 1));
const policies = compileCedar(FILES.map((name) => ({ name, text: readFileSync(name, 'utf8') })));

/** A tenth of the entities are teams, two fifths users and half documents. */
function store(size) {
  const counts = { Team: size / 10, User: (size * 2) / 5, Document: size / 2 };
  const any = (type) => ({ type, id: String(random.below(counts[type])) });
  const all = (type, more) =>
    random.times(counts[type], (id) => ({
      uid: { type, id: String(id) },
      attrs: {},
      parents: [],
      ...more?.(),
    }));
  const documents = all('Document', () => ({
    attrs: { owner: any('User'), team: any('Team'), locked: random.chance(0.2) },
  }));
  const entities = [
    ...all('Team'),
    ...all('User', () => ({ parents: [any('Team'), any('Team')] })),
    ...documents,
  ];
  const inputs = random.times(2000, () => {
    const { uid, attrs } = random.pick(documents);
    const action = { type: 'Action', id: random.pick(['view', 'edit']) };
    return { principal: random.chance(0.5) ? attrs.owner : any('User'), action, resource: uid };
  });
  const model = createCedarModel(policies);
  const context = { data: { cedar: { entities } }, caller: { mayDelegate: true } };
  return () => inputs.map((input) => model.decide(input, context));
}

function microsecondsEach(decideAll) {
  const startedAt = performance.now();
  const { length } = decideAll();
  return ((performance.now() - startedAt) * 1000) / length;
}

const stores = [store(100), store(100_000)];
for (const decideAll of stores) {
  assert.deepEqual(
    new Set(decideAll().map(({ code }) => code)),
    new Set(['permitted', 'forbidden', 'no_permit']),
  );
}
const rounds = random.times(ROUNDS, () => stores.map(microsecondsEach));
const ratio = median(rounds.map(([small, large]) => large / small));
const column = (at) => Math.round(median(rounds.map((round) => round[at])));
console.table({
  '100 entities': { 'µs a decision': column(0), ratio: 1 },
  '100,000 entities': { 'µs a decision': column(1), ratio: Number(ratio.toFixed(2)) },
});
if (ratio > TARGET) {
  console.error(`Above the target of ${TARGET} times.`);
  process.exitCode = 1;
}
