import { atLeast, geometricMean, rounded, targetForEach, times } from '../support/figures.js';
import { compareEvaluation } from '../support/in-process.js';
import { measureEach, seed } from '../support/options.js';
import { buildRegorus, REGORUS_VERSION, timeRegorus } from '../support/regorus.js';
import { generateWorkloads } from '../workloads/generate.js';

const SAMPLES = 3;

export const title = 'Evaluation alone';
export const method = `Microseconds in process, as the mean over the first ${SAMPLES} inputs, each repeated on its own as \`opa bench\` does.
Postern runs with its deadline on. Regorus ${REGORUS_VERSION} is a release build, on the faster of its interpreter and its virtual machine.`;

export function measure() {
  const hasRegorus = buildRegorus();
  return measureEach(generateWorkloads({ seed }), async (workload) => {
    const { checked, ...timings } = await compareEvaluation(workload, SAMPLES);
    return { ...timings, regorus: hasRegorus ? (timeRegorus(checked) ?? 'answers differ') : 'not built' };
  });
}

const overOpa = ({ opa, postern }) => opa / postern;

export function table(rows) {
  return rows.map((row) => ({
    Workload: `\`${row.name}\``,
    '`opa bench`': rounded(row.opa),
    Regorus: typeof row.regorus === 'string' ? row.regorus : rounded(row.regorus),
    Postern: rounded(row.postern),
    'Against OPA': times(overOpa(row)),
  }));
}

export function targets(rows) {
  const overall = geometricMean(rows.map(overOpa));
  return [
    targetForEach('Evaluation against `opa bench`, each workload', '10×', rows, atLeast(10, times, overOpa)),
    { measure: 'Evaluation, geometric mean', target: '20×', result: times(overall), isMet: overall >= 20 },
  ];
}
