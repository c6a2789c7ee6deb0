import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { Sandbox } from '#postern/engines/isolation/sandbox.js';
import { compileRegoPolicy, regoEngine } from '#postern/engines/rego/rego-engine.js';
import { DataVersion } from '#postern/value/data-version.js';
import { printJson } from '#postern/value/print-json.js';
import { writeWorkload } from '../workloads/generate.js';
import { mean } from './figures.js';
import { scratch } from './options.js';
import { opaCommand } from './servers.js';

const WARM_UP_MS = 1000;
const TIMED_MS = 150;
const BETWEEN_LOOKS = 100;

const copied = (value) => JSON.parse(JSON.stringify(value));

function runOpa(words, folder, rule, input) {
  writeFileSync(`${folder}.input.json`, JSON.stringify(input));
  const args = [...words, '--format=json', '-d', folder, '-i', `${folder}.input.json`, rule];
  return JSON.parse(execFileSync(opaCommand(), args));
}

/** Through the engine that the server uses, deadline included. */
async function microsecondsEach(engine, queries, milliseconds) {
  const start = performance.now();
  let runs = 0;
  for (; performance.now() - start < milliseconds; runs += BETWEEN_LOOKS) {
    for (let at = 0; at < BETWEEN_LOOKS; at++) {
      const answer = engine.evaluate(queries[(runs + at) % queries.length]);
      if (answer instanceof Promise) await answer;
    }
  }
  return ((performance.now() - start) * 1000) / runs;
}

/** The mean microseconds that `opa bench` and Postern take on each of the first inputs, and the answers to them. */
export async function compareEvaluation(workload, sampleCount) {
  const { policy, data, path, inputs } = workload;
  const folder = writeWorkload(workload, scratch);
  const rule = ['data', ...path].join('.');
  const sandbox = new Sandbox();
  const compiled = compileRegoPolicy([{ name: 'policy.rego', text: policy, version: 1 }], sandbox);
  const engine = regoEngine(compiled, new DataVersion(copied(data)));
  const queries = copied(inputs).map((input) => ({ path, input, strictBuiltinErrors: false }));
  const samples = inputs.slice(0, sampleCount);

  const eachSample = `[answer | some sample in input; answer := ${rule} with input as sample]`;
  const answers = runOpa(['eval'], folder, eachSample, samples).result[0].expressions[0].value;
  for (const [at, answer] of answers.entries())
    assert.deepEqual(JSON.parse(printJson((await engine.evaluate(queries[at])).result)), answer);

  // Warming up on every input keeps V8 from specialising in the few that are timed.
  await microsecondsEach(engine, queries, WARM_UP_MS);
  const [theirs, ours] = [[], []];
  for (const [at, input] of samples.entries()) {
    const { N, T } = runOpa(['bench', '--metrics=false', '--benchmem=false'], folder, rule, input);
    theirs.push(T / N / 1000);
    ours.push(await microsecondsEach(engine, [queries[at]], TIMED_MS));
  }
  await sandbox.close();
  return { opa: mean(theirs), postern: mean(ours), checked: { folder, rule, samples, answers } };
}
