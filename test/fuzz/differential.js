import { CompileError, EvalError } from '#postern/rego/errors.js';
import { compileProgram } from '#postern/rego/program.js';
import { parseModule } from '#postern/rego/syntax/parse.js';
import { equal } from '#postern/value/compare.js';
import { parseJson } from '#postern/value/parse-json.js';
import { printJson } from '#postern/value/print-json.js';
import { startOpa } from '../support/opa-server.js';
import { evaluation } from '../support/rego.js';
import { knownFault } from './opa-faults.js';
import { LIBRARY, randomProgram, storedData } from './random-program.js';

const library = Object.entries(LIBRARY).map(([name, text]) => parseModule({ name, text, version: 1 }));
const data = storedData();

/** Every tenth program is also compiled without optimisations. */
function compile({ seed, text, version }) {
  try {
    const sources = [...library, parseModule({ name: 'p.rego', text, version })];
    const ways = seed % 10 === 0 ? [true, false] : [true];
    return { programs: ways.map((optimize) => compileProgram(sources, { optimize })) };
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

function countFault({ opaFaults }, name) {
  opaFaults[name] = (opaFaults[name] ?? 0) + 1;
}

/** OPA stops at the first stage that finds a fault and we report all, so ours must include one of its. */
function compareRefusals(ours, theirs, text, tally) {
  const isShared = (a, b) => a.code === b.code && (!b.location || a.location?.row === b.location.row);
  if (ours && theirs && ours.some((a) => theirs.some((b) => isShared(a, b)))) return undefined;
  const fault = theirs && knownFault(theirs, text, ours);
  if (fault) return countFault(tally, fault);
  const kind = !theirs ? 'wrongly refused' : !ours ? 'wrongly accepted' : 'refused otherwise';
  return { kind, ours: ours?.map(describe), theirs: theirs?.map(describe) };
}

async function compareProgram(server, source, tally) {
  const { text, inputs } = source;
  const { programs, problems } = compile(source);
  const { status, text: reply } = await server.send('PUT', '/v1/policies/p.rego', text);
  tally[status === 200 ? 'accepted' : 'refused']++;
  if (problems || status !== 200) return compareRefusals(problems, JSON.parse(reply).errors, text, tally);
  const answers = await Promise.all(inputs.map((input) => opaAnswer(server, input)));
  for (const [which, theirs] of answers.entries()) {
    if (theirs.error === 'eval_internal_error') {
      countFault(tally, 'internalError');
      continue;
    }
    tally[theirs.error ? 'errors' : 'values']++;
    const input = inputs[which];
    for (const [at, program] of programs.entries()) {
      const ours = ourAnswer(program, input);
      const kind = ours.error || theirs.error ? 'other error' : 'other value';
      if (!equal(ours, theirs)) return { kind, optimized: at === 0, input, ours, theirs };
    }
  }
  return undefined;
}

async function load(server) {
  await server.send('PUT', '/v1/data', printJson(data));
  for (const [name, text] of Object.entries(LIBRARY)) await server.send('PUT', `/v1/policies/${name}`, text);
}

/** Runs the programs with these seeds here and in real OPA. Gives counts, and calls `report` with each difference. */
export async function compareWithOpa(seeds, report) {
  const serverByVersion = await Promise.all([startOpa(['--v0-compatible']), startOpa()]);
  const tally = { accepted: 0, refused: 0, values: 0, errors: 0, opaFaults: {} };
  try {
    await Promise.all(serverByVersion.map(load));
    for (const seed of seeds) {
      const source = { seed, ...randomProgram(seed) };
      const difference = await compareProgram(serverByVersion[source.version], source, tally).catch(
        (error) => ({ kind: 'crash', ours: error.stack }),
      );
      if (difference) report({ seed, text: source.text, ...difference });
    }
  } finally {
    await Promise.all(serverByVersion.map((server) => server.stop()));
  }
  return tally;
}
