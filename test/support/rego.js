import { compileProgram } from '#postern/rego/program.js';
import { Suspension, UNLIMITED } from '#postern/rego/runtime/evaluation-context.js';
import { Evaluation } from '#postern/rego/runtime/evaluation.js';

/** Compiles module texts, named `m0.rego` and so on. */
export function compile(texts, { version = 1, ...options } = {}) {
  const sources = [texts].flat().map((text, at) => ({ name: `m${at}.rego`, text, version }));
  return compileProgram(sources, options);
}

export function evaluation(options = {}) {
  return new Evaluation({ data: {}, budget: UNLIMITED, strictBuiltinErrors: false, host: {}, ...options });
}

/** Runs a prepared query in this thread, waiting for the network where it asks. */
export async function evaluateQuery(query, options = {}) {
  try {
    return query.evaluate(evaluation(options));
  } catch (error) {
    if (!(error instanceof Suspension)) throw error;
    await error.resume(AbortSignal.timeout(30_000));
    return evaluateQuery(query, { ...options, recollections: error.recollections });
  }
}
