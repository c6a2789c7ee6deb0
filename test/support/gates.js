import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { shortTempFolder, startServer } from './server.js';

export const email = (name) => `${name}@example.com`;
export const gatePath = (name) => `.docstore/policy/${name}.rego`;

/** A file of `main`, to spread into an object of them. */
export const gate = (name, rules) => ({ [gatePath(name)]: `package docstore.${name}\n${rules}\n` });

export const shippedGate = (name) => ({
  [gatePath(name)]: readFileSync(new URL(`../../policies/gates/${name}.rego`, import.meta.url), 'utf8'),
});

/** A gate that always fails, with its input for its reason. */
export const ECHO = gate('echo', 'reason := json.marshal(input)');
export const echoedInput = ({ policies }) => JSON.parse(policies.find(({ name }) => name === 'echo').reason);

export const approval = (name, sequence = 0) => ({ reviewer: email(name), status: 'approved', sequence });

/** Calls the routes of one repository, with a token or none. */
export function repoClient(server, repo, token) {
  const call = (method, path, body, options) =>
    server.request(`/repos/${repo}/-/${path}`, { method, body, token, ...options });
  return {
    call,
    grant: (name, role) => call('PUT', `roles/${email(name)}`, { role }),
    push: (files, branch = 'main') =>
      call('POST', 'commit', {
        branch,
        files: Object.entries(files).map(([path, content]) => ({ path, content })),
      }),
    merge: (facts) => call('POST', 'merge', { branch: 'topic', changed_paths: [], ...facts }),
  };
}

/** A server where each of `names` is the token of NAME@example.com, and `root` is the bootstrap admin. */
export function startWithPeople(t, names, args = []) {
  const file = join(shortTempFolder(t), 'tokens.json');
  writeFileSync(
    file,
    JSON.stringify(Object.fromEntries(['root', ...names].map((name) => [email(name), name]))),
  );
  return startServer(t, [`--tokens-file=${file}`, '--bootstrap-admin=Root@Example.com', ...args]);
}
