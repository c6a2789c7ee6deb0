import t from 'tap';
import { printJson } from '#postern/value/print-json.js';
import { generateWorkloads, writeWorkload } from '../../bench/workloads/generate.js';
import { generateStyles } from '../../bench/workloads/styles.js';
import { startOpa } from '../support/opa-server.js';
import { needs, opa } from '../support/oracle.js';
import { compile, evaluation } from '../support/rego.js';

// OPA takes milliseconds over each input of some of these.
const styles = generateStyles().map((style) => ({ ...style, inputs: style.inputs.slice(0, 60) }));

for (const workload of [...generateWorkloads(), ...styles]) {
  const { name, policy, data, path, inputs } = workload;
  t.test(`${name} gives OPA's answer on every input`, needs({ opa }), async (t) => {
    const server = await startOpa([writeWorkload(workload, t.testdir())]);
    t.teardown(() => server.stop());
    const program = compile(policy);
    const ours = inputs.map((input) =>
      printJson({ result: program.evaluate(path, evaluation({ input, data })) }),
    );
    const theirs = [];
    for (const input of inputs) {
      theirs.push(
        (await server.send('POST', `/v1/data/${path.join('/')}`, JSON.stringify({ input }))).text.trim(),
      );
    }
    t.strictSame(ours, theirs);
    t.ok(new Set(ours).size > 1, 'the answers vary');
  });
}
