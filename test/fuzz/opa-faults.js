// Refusals that are faults of OPA's compiler, which Postern does not copy. docs/rego.md lists them.

const ruleIn = ({ message }) => /^undefined ref: (data\.p\.r\d)/.exec(message)?.[1];
const rowOf = (text, { location }) => text.split('\n')[location?.row - 1] ?? '';

/** Each is given one of OPA's errors, the program's text, and our own problems. */
const FAULTS = {
  mockOnBlock({ message }, text) {
    const name = /^function \S*?(\w+) used as reference/.exec(message)?.[1];
    return name && new RegExp(`\\b(every|and|or|not \\{) .* with [\\w.]*${name} as `).test(text);
  },
  otherMention: (error, _, ours) => ruleIn(error) && ours.some((own) => ruleIn(own) === ruleIn(error)),
  packageKey: ({ message }) => /^undefined ref: data\.lib(\.inner)?\[[^"]/.test(message),
  packageWithFunction: ({ message, details }) =>
    message.endsWith('invalid argument(s)') && JSON.stringify(details.have).includes('"type":"function"'),
  mockInComprehension(error, text) {
    const name = /^var (\w+) is unsafe/.exec(error.message)?.[1];
    return name && new RegExp(` \\| .* with [\\w.]+ as ${name}\\b`).test(rowOf(text, error));
  },
  blockAsUnion: (error, text) =>
    error.message.includes('non-terminated set') &&
    /\| \{ [^}]*$/.test(rowOf(text, error).slice(0, error.location.col)),
  nameInTemplateKey: (error, text) =>
    /^(var (kept|lib|table|r\d) is un(declared|safe)|undefined function (lib\.twice|f\d))$/.test(
      error.message,
    ) && (error.location ? rowOf(text, error).slice(0, error.location.col) : text).includes('[$"<{'),
  mockedInput: (error, text) =>
    error.message.startsWith('undefined ref: input.') && / with (input|table)\b/.test(rowOf(text, error)),
};

/** A function whose body OPA faults is also reported as undefined, at each call. */
const isConsequence = ({ message }) => /^undefined function data\.p\.f\d$/.test(message);

/** The name of a known fault, if such faults account for all of OPA's errors. */
export function knownFault(errors, text, ours = []) {
  const names = errors
    .filter((error) => !isConsequence(error))
    .map((error) => Object.keys(FAULTS).find((name) => FAULTS[name](error, text, ours)));
  return names.includes(undefined) ? undefined : names[0];
}
