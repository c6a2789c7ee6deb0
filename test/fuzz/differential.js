import { CompileError, EvalError } from '#postern/rego/errors.js';
import { compileProgram } from '#postern/rego/program.js';
import { parseModule } from '#postern/rego/syntax/parse.js';
import { equal } from '#postern/value/compare.js';
import { parseJson } from '#postern/value/parse-json.js';
import { printJson } from '#postern/value/print-json.js';
import { startOpa } from '../support/opa-server.js';
import { evaluation } from '../support/rego.js';
import { LIBRARY, randomProgram, storedData } from './random-program.js';

const library = Object.entries(LIBRARY).map(([name, text]) => parseModule({ name, text, version: 1 }));
const data = storedData();

function compileBothWays(text) {
  try {
    const sources = [...library, parseModule({ name: 'p.rego', text, version: 1 })];
    return { programs: [true, false].map((optimize) => compileProgram(sources, { optimize })) };
  } catch (error) {
    if (!(error instanceof CompileError)) throw error;
    return { problems: error.problems };
  }
}

function ourAnswer(program, input) {
  try {
    return parseJson(printJson({ result: program.evaluate(['p'], evaluation({ input, data })) }));
  } catch (error) {
    if (!(error instanceof EvalError)) throw error;
    return { error: error.code };
  }
}

async function opaAnswer(server, input) {
  const reply = parseJson((await server.send('POST', '/v1/data/p', printJson({ input }))).text);
  return reply.code ? { error: reply.errors?.[0].code ?? reply.message } : { result: reply.result };
}

const describe = ({ code, message, location }) => `${location?.row}:${location?.col} ${code} ${message}`;

/** OPA stops at the first stage that finds a fault and we report all, so ours must include one of its. */
function compareRefusals(ours, theirs) {
  const isShared = (a, b) => a.code === b.code && (!b.location || a.location?.row === b.location.row);
  if (ours && theirs && ours.some((a) => theirs.some((b) => isShared(a, b)))) return undefined;
  const kind = !theirs ? 'wrongly refused' : !ours ? 'wrongly accepted' : 'refused otherwise';
  return { kind, ours: ours?.map(describe), theirs: theirs?.map(describe) };
}

async function compareProgram(server, { text, inputs }, tally) {
  const upload = server.send('PUT', '/v1/policies/p.rego', text);
  const { programs, problems } = compileBothWays(text);
  const { status, text: reply } = await upload;
  tally[status === 200 ? 'accepted' : 'refused']++;
  if (problems || status !== 200) return compareRefusals(problems, JSON.parse(reply).errors);
  for (const input of inputs) {
    const theirs = await opaAnswer(server, input);
    if (theirs.error === 'eval_internal_error') {
      tally.opaFaults++;
      continue;
    }
    tally[theirs.error ? 'errors' : 'values']++;
    for (const [at, program] of programs.entries()) {
      const ours = ourAnswer(program, input);
      const kind = ours.error || theirs.error ? 'other error' : 'other value';
      if (!equal(ours, theirs)) return { kind, optimized: at === 0, input, ours, theirs };
    }
  }
  return undefined;
}

/** Runs the programs with these seeds here and in real OPA. Gives counts, and calls `report` with each difference. */
export async function compareWithOpa(seeds, report) {
  const server = await startOpa();
  const tally = { accepted: 0, refused: 0, values: 0, errors: 0, opaFaults: 0 };
  try {
    await server.send('PUT', '/v1/data', printJson(data));
    for (const [name, text] of Object.entries(LIBRARY))
      await server.send('PUT', `/v1/policies/${name}`, text);
    for (const seed of seeds) {
      const program = randomProgram(seed);
      const difference = await compareProgram(server, program, tally).catch((error) => ({
        kind: 'crash',
        ours: error.stack,
      }));
      if (difference) report({ seed, text: program.text, ...difference });
    }
  } finally {
    await server.stop();
  }
  return tally;
}
