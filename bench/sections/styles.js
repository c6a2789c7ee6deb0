import { rounded, times } from '../support/figures.js';
import { compareEvaluation } from '../support/in-process.js';
import { measureEach, seed } from '../support/options.js';
import { generateStyles } from '../workloads/styles.js';

const SAMPLES = 2;

export const title = 'Other styles of policy';
export const method = `Evaluation alone, in microseconds over ${SAMPLES} inputs, on policies that lean on other parts of the language.`;

export function measure() {
  return measureEach(generateStyles({ seed }), async (workload) => {
    const { opa, postern } = await compareEvaluation(workload, SAMPLES);
    return { about: workload.about, opa, postern };
  });
}

export function table(rows) {
  return rows.map(({ name, about, opa, postern }) => ({
    Policy: `\`${name}\`: ${about}`,
    '`opa bench`': rounded(opa),
    Postern: rounded(postern),
    'Against OPA': times(opa / postern),
  }));
}
