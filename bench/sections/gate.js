import assert from 'node:assert/strict';
import { join } from 'node:path';
import { approval, email, shippedGate } from '../../test/support/gates.js';
import { seededRandom } from '../../test/support/random.js';
import { send } from '../support/answers.js';
import { rounded, times } from '../support/figures.js';
import { rounds, seed } from '../support/options.js';
import { alternate, opaServer, postern, withServers } from '../support/servers.js';

export const title = 'The merge gate';
export const method = `Milliseconds a verdict over HTTP, one request at a time, from the shipped OWNERS gate on 5,000 changed paths and 500 OWNERS
files. Postern also checks the role and the facts, finds the owners and gives a reason. OPA is handed the finished input.`;

const ROUND_MS = 1000;
const POLICY = join(import.meta.dirname, '../../policies/gates/owners.rego');

function describeContenders() {
  const random = seededRandom(seed);
  const folders = random.times(500, (at) => (at === 0 ? '' : `services/group${at % 20}/service${at}/`));
  const owners = Object.fromEntries(
    folders.map((folder, at) => [folder, [email(`lead${at % 20}`), email(`developer${at}`)]]),
  );
  const paths = random.times(5000, (at) => {
    const within = random.pick(['', 'src/', 'src/api/', 'src/internal/store/', 'test/', 'docs/']);
    return `${folders[at % folders.length]}${within}file${at}.ts`;
  });

  /** One merge that every lead has approved, and one that lacks an approval. */
  const merges = [20, 19].map((leads) => {
    const reviews = random.times(leads, (at) => approval(`lead${at}`, 7));
    return { facts: { changed_paths: paths, reviews, head_sequence: 7 }, expected: leads === 20 };
  });

  const files = [
    ...Object.entries(shippedGate('owners')),
    ...folders.map((folder) => [`${folder}OWNERS`, owners[folder].join('\n')]),
  ].map(([path, content]) => ({ path, content }));

  return {
    opa: {
      ...opaServer([POLICY]),
      path: '/v1/data/docstore/owners/allow',
      cases: merges.map(({ facts, expected }) => [JSON.stringify({ input: { ...facts, owners } }), expected]),
      answerIn: ({ result }) => result,
    },
    postern: {
      ...postern(),
      prepare: (server) =>
        send(server, 'POST', '/repos/bench/-/commit', JSON.stringify({ branch: 'main', files })),
      path: '/repos/bench/-/branch/topic/status',
      cases: merges.map(({ facts, expected }) => [JSON.stringify(facts), expected]),
      answerIn: ({ mergeable }) => mergeable,
    },
  };
}

async function askForARound(server) {
  const { path, cases, answerIn } = server;
  const startedAt = performance.now();
  let count = 0;
  for (; performance.now() - startedAt < ROUND_MS; count += cases.length)
    for (const [body, expected] of cases)
      assert.equal(answerIn(await send(server, 'POST', path, body)), expected);
  return { milliseconds: (performance.now() - startedAt) / count };
}

export function measure() {
  return withServers(describeContenders(), async (servers) => {
    await alternate({ postern: servers.postern }, 2, askForARound);
    return alternate(servers, rounds, askForARound);
  });
}

export function table(figures) {
  return [{ OPA: rounded(figures.opa.milliseconds), Postern: rounded(figures.postern.milliseconds) }];
}

export function targets(figures) {
  const ratio = figures.opa.milliseconds / figures.postern.milliseconds;
  return [
    {
      measure: 'A merge gate over 5,000 paths, against OPA',
      target: '10×',
      result: times(ratio),
      isMet: ratio >= 10,
    },
  ];
}
