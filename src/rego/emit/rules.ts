import { equal } from '../../value/compare.js';
import type { Value } from '../../value/value.js';
import { constantOf } from '../check/constants.js';
import type { LoweredBranch, LoweredRule, Term } from '../check/lowered.js';
import { isMatchable } from '../check/unification.js';
import { outputConflict } from '../runtime/complete-rules.js';
import type { Callable, Mode } from '../runtime/frame.js';
import type { Contribution } from '../runtime/partial-rules.js';
import { type Code, js } from './code.js';
import { effectsOf } from './effects.js';
import type { Linker } from './linker.js';
import { emitMatch, equality } from './match.js';
import { constantSlot, isOptimized, type Place, slotFor, startOfBody } from './place.js';
import { emitPreconditions } from './preconditions.js';
import { emitSteps, observe } from './steps.js';
import { emitValue, emitValues } from './terms.js';
import { ARGS, TARGET, Writer } from './writer.js';

function startOfBranch(
  writer: Writer,
  linker: Linker,
  mode: Mode,
  { steps, args, keys, value }: LoweredBranch,
): Place {
  return startOfBody(writer, linker, mode, steps, [...args, ...keys, value]);
}

function emitBody(place: Place, rule: LoweredRule, branch: LoweredBranch, stopsEarly: boolean): void {
  const actual = effectsOf(place.linker, branch.steps);
  const effects = isOptimized(place) ? actual : 'outside';
  if (actual !== 'none') emitPreconditions(place, branch.steps);
  observe(place, js`enterBranch`, rule, branch);
  emitSteps(
    { ...place, ordered: effects === 'outside' || (stopsEarly && effects === 'conflict') },
    branch.steps,
  );
  observe(place, js`passBranch`, rule, branch);
}

function matchArgument(place: Place, pattern: Term, at: number): void {
  emitMatch(place, pattern, slotFor(place, place.writer.local(js`${ARGS}[${at}]`)));
}

/** A complete rule or a function, with its `else` branches. `alwaysAgree` is as in `CompleteRules`. */
export function emitCompleteRule(
  linker: Linker,
  rule: LoweredRule,
  mode: Mode,
  alwaysAgree: boolean,
): Callable {
  const writer = new Writer();
  for (const branch of rule.branches) {
    const place = startOfBranch(writer, linker, mode, branch);
    const isConstant = constantOf(branch.value) !== undefined;
    const stopsEarly =
      isConstant && (alwaysAgree || (isOptimized(place) && effectsOf(linker, branch.steps) === 'none'));
    const result = writer.local();
    writer.attempt(() => {
      branch.args.forEach((arg, at) => matchArgument(place, arg, at));
      emitBody(place, rule, branch, stopsEarly);
      const value = emitValue(place, branch.value).code;
      if (stopsEarly || writer.loopDepth === 0) return writer.line(js`return ${value};`);
      writer.line(js`if (${result} === undefined) ${result} = ${value};`);
      writer.line(
        js`else if (!${writer.call(equal, result, value)}) throw ${writer.call(outputConflict, writer.constant(rule))};`,
      );
    });
    writer.line(js`if (${result} !== undefined) return ${result};`);
  }
  return writer.finish(linker.factories);
}

/**
 * A rule that adds to a document from `prefix` beneath it. The first `keyCount` keys of its head are given, so
 * that looking up one entry does not build them all.
 */
export function emitPartialRule(
  linker: Linker,
  rule: LoweredRule,
  mode: Mode,
  prefix: readonly Value[],
  keyCount: number,
): Contribution {
  const writer = new Writer();
  const isMulti = rule.source.form === 'multi';
  for (const branch of rule.branches) {
    const place = startOfBranch(writer, linker, mode, branch);
    const found = writer.local(js`false`);
    writer.attempt(() => {
      const fixed = prefix.map((key) => constantSlot(place, key));
      fixed
        .slice(0, keyCount)
        .forEach((key, at) =>
          writer.failIf(js`!${equality(place, key, slotFor(place, js`${ARGS}[${at}]`))}`),
        );
      const head = isMulti ? [...branch.keys, branch.value] : branch.keys;
      const given = head.slice(0, Math.max(0, keyCount - prefix.length)).filter((key, at) => {
        if (!isMatchable(key, place.slots)) return false;
        matchArgument(place, key, prefix.length + at);
        return true;
      });
      const hasOneSolution =
        given.length === head.length && (isMulti || constantOf(branch.value) !== undefined);
      const stopsEarly = hasOneSolution && isOptimized(place) && effectsOf(linker, branch.steps) === 'none';
      emitBody(place, rule, branch, stopsEarly);
      const keys = [...fixed.map(({ code }) => code), ...emitValues(place, branch.keys)];
      writer.line(
        insertion(keys, emitValue(place, branch.value).code, isMulti, writer.constant(rule.source.location)),
      );
      writer.line(stopsEarly ? js`return;` : js`${found} = true;`);
    });
    writer.line(js`if (${found}) return;`);
  }
  return writer.finish(linker.factories);
}

function insertion(keys: readonly Code[], value: Code, isMulti: boolean, location: Code): Code {
  const last = keys.at(-1);
  if (!last) return js`${TARGET}.add(${value});`;
  const parent = keys.slice(0, -1).reduce((outer, key) => js`${outer}.objectAt(${key}, ${location})`, TARGET);
  return isMulti
    ? js`${parent}.setAt(${last}, ${location}).add(${value});`
    : js`${parent}.put(${last}, ${value}, ${location});`;
}
