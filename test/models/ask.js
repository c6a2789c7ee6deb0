/** A model's decision, by default for an open server with no data. */
export function decide(model, input, { data = {}, caller = { mayDelegate: true } } = {}) {
  return model.decide(input, { data, caller });
}

/** The `line:column: message` of each problem that `load` throws. */
export function problemsOf(load) {
  try {
    load();
  } catch (error) {
    if (!error.problems) throw error;
    return error.problems.map(({ line, column, message }) => `${line}:${column}: ${message}`);
  }
  return [];
}
