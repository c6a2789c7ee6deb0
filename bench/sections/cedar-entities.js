import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { createCedarModel } from '#postern/models/cedar/cedar-model.js';
import { compileCedar } from '#postern/models/cedar/policy-set.js';
import { seededRandom } from '../../test/support/random.js';
import { rounded, times } from '../support/figures.js';
import { rounds, seed } from '../support/options.js';
import { alternate } from '../support/servers.js';

export const title = 'Cedar';
export const method =
  'Microseconds a decision, in process, on the example policies as the stored entities grow.';

const FILES = ['documents.cedar', 'documents.cedarschema'].map((name) =>
  join(import.meta.dirname, '../../policies/cedar', name),
);

/** A tenth of the entities are teams, two fifths users and half documents. */
function store(policies, random, size) {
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
  const inputs = random.times(1000, () => {
    const { uid, attrs } = random.pick(documents);
    const action = { type: 'Action', id: random.pick(['view', 'edit']) };
    return { principal: random.chance(0.5) ? attrs.owner : any('User'), action, resource: uid };
  });
  const model = createCedarModel(policies);
  const context = { data: { cedar: { entities } }, caller: { mayDelegate: true } };
  return () => inputs.map((input) => model.decide(input, context));
}

function timeEach(decideAll) {
  const startedAt = performance.now();
  const { length } = decideAll();
  return { microseconds: ((performance.now() - startedAt) * 1000) / length };
}

export function measure() {
  const policies = compileCedar(FILES.map((name) => ({ name, text: readFileSync(name, 'utf8') })));
  const random = seededRandom(seed);
  const stores = { few: store(policies, random, 100), many: store(policies, random, 100_000) };
  for (const decideAll of Object.values(stores)) {
    const codes = new Set(decideAll().map(({ code }) => code));
    assert.deepEqual(codes, new Set(['permitted', 'forbidden', 'no_permit']));
  }
  return alternate(stores, rounds, timeEach);
}

export function table({ few, many }) {
  return [{ '100 entities': rounded(few.microseconds), '100,000 entities': rounded(many.microseconds) }];
}

export function targets({ few, many }) {
  const ratio = many.microseconds / few.microseconds;
  return [
    {
      measure: 'A Cedar decision with 100,000 entities, against 100',
      target: 'At most 2×',
      result: times(ratio),
      isMet: ratio <= 2,
    },
  ];
}
