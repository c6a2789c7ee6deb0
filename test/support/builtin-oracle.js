import { spawnSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { BuiltinError } from '#postern/rego/builtins/builtin.js';
import { builtins } from '#postern/rego/builtins/registry.js';
import { EvaluationContext, UNLIMITED } from '#postern/rego/runtime/evaluation-context.js';
import { stringToBytes } from '#postern/value/bytes.js';
import { numberFromText } from '#postern/value/number.js';
import { objectEntries } from '#postern/value/object.js';
import { printRego } from '#postern/value/print-rego.js';
import { RegoSet } from '#postern/value/rego-set.js';
import { isObject } from '#postern/value/value.js';
import { opa } from './oracle.js';

// A call is `[name, ...operands]`. Its outcome is text: the result as Rego prints it, `undefined`, or the
// strict error as `code: message`.

export const set = (...items) => RegoSet.from(items);

/** A number with exactly this text: `num('7.0')`. */
export const num = numberFromText;

const HOST = {
  nowNs: () => BigInt(Date.now()) * 1_000_000n,
  randomBytes,
  runtimeInfo: () => ({}),
  print() {},
};

export function builtinContext({ host, budget } = {}) {
  return new EvaluationContext({
    host: { ...HOST, ...host },
    budget: { ...UNLIMITED, ...budget },
    strictBuiltinErrors: true,
  });
}

/** Gives the result, or throws what the built-in throws. */
export function callBuiltin(name, ...operands) {
  return builtins.get(name)(builtinContext(), ...operands);
}

export function outcomeOf([name, ...operands]) {
  try {
    const result = callBuiltin(name, ...operands);
    return result === undefined ? 'undefined' : printRego(result);
  } catch (error) {
    if (!(error instanceof BuiltinError)) throw error;
    return `${error.code}: ${error.message}`;
  }
}

export function describeCall([name, ...operands]) {
  return `${name}(${operands.map(printRego).join(', ')})`;
}

/** Checks rows of `[call, outcome]`. Needs no OPA. */
export function checkOutcomes(t, rows) {
  for (const [call, outcome] of rows) t.equal(outcomeOf(call), outcome, describeCall(call).slice(0, 200));
}

function source(value) {
  if (typeof value === 'string') {
    if (!value.isWellFormed()) return `base64.decode("${stringToBytes(value).toString('base64')}")`;
    return JSON.stringify(value).replaceAll('\ufeff', '\\ufeff');
  }
  if (Array.isArray(value)) return `[${value.map(source).join(', ')}]`;
  if (value instanceof RegoSet)
    return value.size ? `{${value.unorderedItems().map(source).join(', ')}}` : 'set()';
  if (!isObject(value)) return String(value);
  return `{${objectEntries(value)
    .map(([key, item]) => `${source(key)}: ${source(item)}`)
    .join(', ')}}`;
}

function rule([name, ...operands], at) {
  // `object.get` hides each operand's type, so that wrong types get past the compiler.
  const hidden = operands.map((operand) => `object.get({"v": ${source(operand)}}, "v", null)`);
  return `r${at} := sprintf("%v", [[${name}(${hidden.join(', ')})]])`;
}

function evaluate(calls) {
  const folder = mkdtempSync(join(tmpdir(), 'postern-oracle-'));
  try {
    const file = join(folder, 'calls.rego');
    writeFileSync(file, ['package calls', ...calls.map(rule)].join('\n'));
    const args = ['eval', '--v0-compatible', '--show-builtin-errors', '-d', file, 'data.calls'];
    return spawnSync(opa, args, { encoding: 'utf8', maxBuffer: 2 ** 30 });
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** OPA's outcome for each call, from one run. A call that stops OPA altogether gives `halted: …`. */
export function opaOutcomes(calls) {
  const { stdout, stderr } = evaluate(calls);
  const { result, errors = [] } = JSON.parse(stdout || '{}');
  if (!result) {
    if (calls.length === 1) return [`halted: ${errors[0]?.message ?? stderr.split('\n')[0]}`];
    const half = calls.length >> 1;
    return [...opaOutcomes(calls.slice(0, half)), ...opaOutcomes(calls.slice(half))];
  }
  const printed = result[0].expressions[0].value;
  const outcomes = calls.map((_, at) => printed[`r${at}`]?.slice(1, -1) ?? 'undefined');
  for (const { code, message, location } of errors) {
    const at = location.row - 2;
    outcomes[at] = `${code}: ${message.replace(`${calls[at][0]}: `, '')}`;
  }
  return outcomes;
}

/** The calls on which we and OPA differ. With `messages: false`, errors need only have the same code. */
export function differencesFromOpa(calls, { messages = true } = {}) {
  const comparable = (outcome) => (messages ? outcome : outcome.replace(/^(eval_\w+): .*/s, '$1'));
  return opaOutcomes(calls).flatMap((theirs, at) => {
    const ours = outcomeOf(calls[at]).toWellFormed();
    return comparable(ours) === comparable(theirs)
      ? []
      : [{ call: describeCall(calls[at]), ours, opa: theirs }];
  });
}
