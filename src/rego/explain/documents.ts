import { equal } from '../../value/compare.js';
import { lookupPath } from '../../value/lookup.js';
import type { Value } from '../../value/value.js';
import type { LoweredRule } from '../check/lowered.js';
import type { RuleNode } from '../check/rule-tree.js';
import { findGuards } from '../emit/guards.js';
import type { Linker } from '../emit/linker.js';
import { alwaysAgree } from '../emit/rule-sets.js';
import { computeOnce } from '../runtime/call-memo.js';
import { CompleteRules } from '../runtime/complete-rules.js';
import type { Frame } from '../runtime/frame.js';
import { PartialRules } from '../runtime/partial-rules.js';
import { abbreviate, shorten } from './abbreviate.js';
import type { Finding } from './finding.js';
import type { Inquiry, Topic } from './inquiry.js';
import { describeObstacle } from './obstacle.js';
import { RuleTrial } from './rule-trial.js';

const MOST_RULES = 200;
const STEPS_PER_RULE = 50;

/** The documents of rules that a path under `data` leads into or holds. A key that is `undefined` may be any. */
export function topicsAt(
  linker: Linker,
  frame: Frame,
  path: ReadonlyArray<Value | undefined>,
  node: RuleNode = linker.root,
): Topic[] {
  frame.evaluation.spend(1);
  if (node.isFunction || frame.replaced?.has(node)) return [];
  const [key, ...rest] = path;
  if (node.rules.length === 0) {
    const children =
      key === undefined ? node.children().filter(({ isHidden }) => !isHidden) : [node.child(key)];
    return children.flatMap((child) => (child ? topicsAt(linker, frame, rest, child) : []));
  }
  const known = path.includes(undefined) ? path.slice(0, path.indexOf(undefined)) : path;
  return [{ node, frame, args: linker.isPartial(node) ? (known as Value[]) : [] }];
}

/** Their rules are filled in as the inquiry goes on. */
export function explainDocuments(inquiry: Inquiry, topics: readonly Topic[]): Finding[] {
  return inquiry.findEach(topics, (topic) => explainDocument(inquiry, topic));
}

function explainDocument(inquiry: Inquiry, topic: Topic): Finding {
  const { node, args, frame } = topic;
  const document = inquiry.linker.documentAt(node);
  const shown = args.map((arg) => abbreviate(arg, 60));
  const suffix = node.isFunction ? `(${shown.join(', ')})` : shown.map((key) => `[${key}]`).join('');
  const text = shorten(node.name + suffix);
  let value: Value | undefined;
  try {
    if (node.isFunction) value = computeOnce(document, frame, [...args]);
    else value = args.length > 0 ? document.lookup(frame, [...args]) : document.value(frame);
  } catch (thrown) {
    return { kind: 'document', outcome: 'unknown', text, note: describeObstacle(thrown) };
  }
  const outcome = value === undefined || value === false ? 'failed' : 'held';
  const finding: Finding = { kind: 'document', outcome, text, value: abbreviate(value) };
  if (!(document instanceof CompleteRules || document instanceof PartialRules))
    finding.note = 'a WASM module answers it, and its source is not loaded';
  else if (!inquiry.isNew(topic)) finding.note = 'it is explained elsewhere';
  else inquiry.later(() => Object.assign(finding, explainRules(inquiry, topic, value)));
  return finding;
}

/** The rules that held, and then the others, unless the value is a plain yes. */
function explainRules(
  inquiry: Inquiry,
  topic: Topic,
  value: Value | undefined,
): Pick<Finding, 'because' | 'note'> {
  const { node, frame } = topic;
  const isPartial = inquiry.linker.isPartial(node);
  const all = isPartial
    ? node.subtree().flatMap((inner) => (inner.isFunction ? [] : inner.rules))
    : node.rules;
  frame.evaluation.spend(all.length * STEPS_PER_RULE);
  const rules = all.filter(({ source }) => !source.isDefault);
  // A mock may make a test pass that the index would fail.
  const misses = new Map(rules.map((rule) => [rule, frame.mocks ? 0 : countMisses(rule, topic)]));
  const trials = new Map<LoweredRule, RuleTrial>();
  const trialOf = (rule: LoweredRule): RuleTrial =>
    trials.get(rule) ?? trials.set(rule, new RuleTrial(inquiry, rule, topic)).get(rule)!;

  const held: LoweredRule[] = [];
  const isOneEnough = !isPartial && alwaysAgree(node);
  for (const rule of rules) {
    if (misses.get(rule) === 0 && trialOf(rule).holds) held.push(rule);
    if (held.length >= (isOneEnough ? 1 : MOST_RULES)) break;
  }
  const isSettled = held.length > 0 && (value === true || isOneEnough);
  const others = isSettled ? [] : rules.filter((rule) => !held.includes(rule));
  const nearest = new Set(others.toSorted((a, b) => misses.get(a)! - misses.get(b)!).slice(0, MOST_RULES));
  const fallback = held.length === 0 && !isPartial ? all.filter(({ source }) => source.isDefault) : [];
  const shown = [...held, ...others.filter((rule) => nearest.has(rule)), ...fallback];
  const because = shown.flatMap((rule) => trialOf(rule).explain());
  const omitted = others.length - nearest.size;
  if (omitted === 0) return { because };
  inquiry.truncated = true;
  return { because, note: `${omitted} more rules are left out; these came nearest` };
}

/** How many of the tests that the rule index makes a rule fails. */
function countMisses(rule: LoweredRule, { frame, args }: Topic): number {
  return findGuards(rule, true).filter(({ probe: { root, path, isPrefix }, values }) => {
    const found = lookupPath(root === 'input' ? frame.input : args[root], path);
    if (isPrefix)
      return typeof found !== 'string' || !values.some((value) => found.startsWith(value as string));
    return found === undefined || !values.some((value) => equal(value, found));
  }).length;
}
