import { compare, equal } from '#postern/value/compare.js';
import { parseJson } from '#postern/value/parse-json.js';
import { printJson } from '#postern/value/print-json.js';

function normalized(solutions, sortBindings) {
  const sorted = (value) => (sortBindings && Array.isArray(value) ? value.toSorted(compare) : value);
  return parseJson(printJson(solutions))
    .map((bindings) =>
      Object.fromEntries(Object.entries(bindings).map(([name, value]) => [name, sorted(value)])),
    )
    .toSorted(compare);
}

export const wantsError = (testCase) => Boolean(testCase.want_error || testCase.want_error_code);

/** How a list of bindings differs from what the case wants, if it does. */
export function judgeResult(testCase, solutions) {
  const got = normalized(solutions, testCase.sort_bindings);
  if (testCase.want_defined !== undefined && testCase.want_defined !== got.length > 0) {
    return `want ${testCase.want_defined ? 'a result' : 'no result'}, got ${printJson(got)}`;
  }
  if (!testCase.want_result) return undefined;
  const want = normalized(testCase.want_result, testCase.sort_bindings);
  return equal(got, want) ? undefined : `want ${printJson(want)}\ngot  ${printJson(got)}`;
}

/** How an error differs from what the case wants, if it does. */
export function judgeError({ want_error: message, want_error_code: code }, error) {
  if (!error.code) return `crashed: ${error.stack ?? error.message}`;
  if (!message && !code) return `want no error, got ${error.message}`;
  if (code && error.code !== code) return `want the code ${code}, got ${error.message}`;
  return message && !error.message.includes(message) ? `want ${message}\ngot  ${error.message}` : undefined;
}
