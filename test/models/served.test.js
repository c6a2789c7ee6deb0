import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import t from 'tap';
import { compileModelPolicies } from '#postern/models/policies.js';
import { modelSettings } from '#postern/models/settings.js';
import { mergeSettings } from '#postern/settings/merge.js';
import { openModels } from '#postern/state/models.js';
import { DataVersion } from '#postern/value/data-version.js';
import { startServer } from '../support/server.js';
import { decide } from './ask.js';

const read = (name) => readFileSync(name, 'utf8');
const POLICY = read('policies/omnigraph/branch-policy.yaml');

t.test('the requests in the docs get their replies from the shipped policies', async (t) => {
  const server = await startServer(t, ['policies']);
  for (const page of ['cascade', 'forge', 'branch-policy', 'cedar']) {
    const examples = [
      ...read(`docs/${page}.md`).matchAll(/^curl localhost:8181(\S+) -d '([^']+)'\n# (.+)$/gm),
    ];
    t.ok(examples.length > 0, page);
    for (const [, path, body, reply] of examples)
      t.equal((await server.request(path, { body })).text, `${reply}\n`);
  }
  t.ok(read('docs/branch-policy.md').includes(POLICY), 'the policy in the docs is the shipped one');
  const open = { policy_chain: { has_any_file: false } };
  t.strictSame(await server.decide('zddc/cascade/allow', open), { result: true });
  t.strictSame(await server.decide('forge/access/allow', {}), {
    result: false,
    warning: { code: 'invalid_input', message: 'input.action must be the name of an action' },
  });
});

t.test('a changed policy goes live, and a broken one leaves the last good one', async (t) => {
  const folder = t.testdir({
    'policy.yaml': POLICY,
    served: { 'a.cedar': 'permit (principal, action, resource);' },
  });
  const server = await startServer(t, [
    '--watch',
    '--branch-policy',
    join(folder, 'policy.yaml'),
    join(folder, 'served'),
  ]);
  const onMain = async () =>
    (await server.decide('omnigraph/access/allow', { actor: 'bo', action: 'change', branch: 'main' })).result;
  const byCedar = async () =>
    (
      await server.decide('cedar/access/allow', {
        principal: 'A::"a"',
        action: 'Action::"a"',
        resource: 'A::"a"',
      })
    ).result;
  const logged = (pattern) => server.waitForLog((entry) => pattern.test(JSON.stringify(entry)));

  writeFileSync(
    join(folder, 'policy.yaml'),
    POLICY.replace('branch_scope: unprotected', 'branchscope: unprotected'),
  );
  await logged(/policy\.yaml:10.*unknown key/);
  writeFileSync(join(folder, 'served/a.cedar'), '\nforbid (principal');
  await logged(/a\.cedar:2/);
  t.strictSame([await onMain(), await byCedar()], [false, true]);

  writeFileSync(join(folder, 'served/a.cedar'), 'forbid (principal, action, resource);');
  writeFileSync(join(folder, 'policy.yaml'), POLICY.replace('unprotected', 'any'));
  while (!(await onMain())) await setTimeout(20);
  t.equal(await byCedar(), false);
});

t.test('a write to the stored entities counts from the next decision', async (t) => {
  const models = await openModels(mergeSettings(modelSettings), console);
  const modelPolicies = compileModelPolicies({
    cedar: [{ name: 'a.cedar', text: 'permit (principal in G::"g", action, resource);' }],
  });
  const member = (id) => ({ uid: { type: 'U', id: `${id}` }, attrs: {}, parents: [{ type: 'G', id: 'g' }] });
  // Long enough for the list to be changed in place.
  let data = new DataVersion({ cedar: { entities: Array.from({ length: 2000 }, (_, id) => member(id)) } });
  const allowedAfter = (edit) => {
    data = data.edited((editor) => editor.apply(edit));
    const input = { principal: 'U::"0"', action: 'Action::"a"', resource: 'U::"1"' };
    return decide(models.of({ modelPolicies, data }).at(-1), input, { data: data.root }).allow;
  };
  t.equal(allowedAfter({ op: 'set', path: ['other'], value: 1 }), true);
  t.equal(allowedAfter({ op: 'remove', path: ['cedar', 'entities', 0] }), false);
  t.equal(allowedAfter({ op: 'set', path: ['other'], value: 2 }), false);
  t.equal(allowedAfter({ op: 'insert', path: ['cedar', 'entities', 5], value: member(0) }), true);
  t.equal(allowedAfter({ op: 'set', path: [], value: {} }), false);
});
