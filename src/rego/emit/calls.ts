import { RegoSet } from '../../value/rego-set.js';
import type { Builtin } from '../builtins/builtin.js';
import { builtins, specializers } from '../builtins/registry.js';
import type { Callee, CallStep, Term } from '../check/lowered.js';
import { EvalError, type Position } from '../errors.js';
import { computeOnce } from '../runtime/call-memo.js';
import { valuesOf, walkDocument, weigh } from '../runtime/collections.js';
import { type Callable, Mode } from '../runtime/frame.js';
import { type Code, joined, js } from './code.js';
import type { Linker } from './linker.js';
import { emitMatch, equality } from './match.js';
import { isNeeded, isOptimized, type Place, type Slot, slotFor } from './place.js';
import { emitValue, settle } from './terms.js';
import { EVALUATION } from './writer.js';

/** `a == b` as a whole expression, which OPA treats as `a = b`: it cannot be mocked, and `not` encloses both sides. */
export function isEqualityTest({ callee, output }: CallStep): boolean {
  return callee.name === 'equal' && !output;
}

export function emitCall(place: Place, step: CallStep): void {
  const terms = settle(place, step.output ? [...step.args, step.output] : step.args);
  const args = terms.slice(0, step.args.length).map((arg) => emitValue(place, arg));
  const output = terms[step.args.length];
  const result =
    step.callee.name === 'walk' ? emitWalk(place, args[0]!, output) : emitResult(place, step, args);
  if (output) emitMatch(place, output, slotFor(place, result));
  else place.writer.failIf(js`${result} === false`);
}

function emitResult(place: Place, step: CallStep, args: readonly Slot[]): Code {
  const { writer, linker, frame } = place;
  const { callee, location } = step;
  const list = js`[${joined(args.map(({ code }) => code))}]`;
  if (isEqualityTest(step)) return writer.local(equality(place, args[0]!, args[1]!));
  if (place.mode !== Mode.Direct) {
    const original = writer.constant(callableFor(linker, callee, location));
    return writer.defined(js`${frame}.call(${writer.constant(callee.name)}, ${original}, ${list})`);
  }
  if (callee.node)
    return writer.defined(
      writer.call(computeOnce, writer.constant(linker.documentAt(callee.node)), frame, list),
    );
  const inlined = isOptimized(place) ? inline(place, callee.name, args) : undefined;
  return inlined ? writer.local(inlined) : emitBuiltin(place, step, args);
}

function inline(place: Place, name: string, [a, b]: readonly Slot[]): Code | undefined {
  if (!a || !b) return undefined;
  if (name === 'equal') return equality(place, a, b);
  if (name === 'neq') return js`!${equality(place, a, b)}`;
  if (name !== 'internal.member_2' || b.constant === undefined) return undefined;
  return js`${place.writer.constant(RegoSet.from(valuesOf(b.constant, false)))}.has(${a.code})`;
}

function emitBuiltin(place: Place, { callee: { name }, location }: CallStep, args: readonly Slot[]): Code {
  const { writer } = place;
  const specialized = isOptimized(place)
    ? specializers.get(name)?.(args.map(({ constant }) => constant))
    : undefined;
  const weights = args
    .filter(({ constant }) => constant === undefined)
    .map(({ code }) => writer.call(weigh, code));
  writer.spend(joined([js`1`, ...weights], js` + `));
  const result = writer.local();
  const call = writer.call(specialized ?? builtinNamed(name), EVALUATION, ...args.map(({ code }) => code));
  const recover = js`${EVALUATION}.builtinFailed(error, ${writer.constant(name)}, ${writer.constant(location)})`;
  writer.line(js`try { ${result} = ${call}; } catch (error) { ${recover}; }`);
  writer.failIf(js`${result} === undefined`);
  return result;
}

function emitWalk(place: Place, document: Slot, output: Term | undefined): Code {
  const { writer } = place;
  const path = output?.kind === 'array' ? output.items[0] : undefined;
  const pairs = writer.local(writer.call(walkDocument, document.code, js`${!path || isNeeded(place, path)}`));
  return writer.local(js`${pairs}[${writer.loop(js`${pairs}.length`)}]`);
}

function builtinNamed(name: string): Builtin {
  return (
    builtins.get(name) ??
    ((): never => {
      throw new EvalError('eval_internal_error', `${name} cannot be called in this position`);
    })
  );
}

/** A function or a built-in in the form that mocks share. */
export function callableFor(linker: Linker, { name, node }: Callee, location: Position): Callable {
  if (node) {
    const rules = linker.documentAt(node);
    return (frame, args) => computeOnce(rules, frame, args);
  }
  const builtin = builtinNamed(name);
  return ({ evaluation }, args) => {
    evaluation.fuel -= args.reduce<number>((sum, arg) => sum + weigh(arg), 0);
    evaluation.spend(1);
    try {
      return builtin(evaluation, ...args);
    } catch (error) {
      return evaluation.builtinFailed(error, name, location);
    }
  };
}
