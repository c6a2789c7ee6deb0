import type { Value } from '../../value/value.js';
import type { CallStep, Closure, EveryStep, Ref, Step, Term } from '../check/lowered.js';
import { isGround } from '../check/unification.js';
import { closuresOf, operandsOf, visitTerm } from '../check/walk.js';
import { isCollection, keysOf, valueAtKey } from '../runtime/collections.js';
import { abbreviate } from './abbreviate.js';
import { explainDocuments, topicsAt } from './documents.js';
import { explainFailure, explainSolution, type Verdict } from './expressions.js';
import type { Finding } from './finding.js';
import type { Site, Topic } from './inquiry.js';
import type { Operands } from './operands.js';
import { type Scope, Search } from './search.js';

/** Adds to the finding of an expression what one of its steps rests on: nested bodies, rules and functions. */
export function findCauses(site: Site, finding: Finding, step: Step, scope: Scope, operands: Operands): void {
  const add = ({ note, because }: Omit<Verdict, 'outcome'>): void => {
    if (note) finding.note = finding.note ? `${finding.note}; ${note}` : note;
    if (because.length > 0) finding.because = [...(finding.because ?? []), ...because];
  };
  const terms: Term[] = [];
  for (const operand of operandsOf(step)) visitTerm(operand, (term) => terms.push(term));

  if (step.kind === 'every') add(explainEvery(site, step, scope));
  else if (step.kind === 'not' || step.kind === 'and' || step.kind === 'or') {
    for (const closure of closuresOf(step)) {
      const verdict = explainClosure(site, closure, scope);
      add(verdict);
      if (verdict.outcome !== (step.kind === 'or' ? 'failed' : 'held')) break;
    }
  }
  for (const term of terms)
    if (term.kind === 'comprehension' && operands.standsAlone(term)) add(explainClosure(site, term, scope));

  const inner = step.kind === 'negated' ? step.step : step;
  const topics = [
    ...(inner.kind === 'call' ? topicsOfCall(inner, scope, operands) : []),
    ...terms.flatMap((term) => (term.kind === 'ref' ? topicsOfRef(site, term, scope, operands) : [])),
  ];
  add({ because: explainDocuments(site.inquiry, topics) });
}

function explainClosure(site: Site, { steps }: Closure, scope: Scope): Verdict {
  const trail = new Search(site.inquiry.linker, steps, scope).run(scope);
  return trail.solutions[0]
    ? explainSolution(site, steps, trail.solutions[0])
    : explainFailure(site, steps, trail)!;
}

/** The first item for which the body fails. */
function explainEvery(
  site: Site,
  { key, value, domain, body }: EveryStep,
  scope: Scope,
): Omit<Verdict, 'outcome'> {
  const collection = scope.bindings.get(domain.name)!;
  if (!isCollection(collection)) return { note: 'every needs an array, a set or an object', because: [] };
  const keys = keysOf(collection, true) ?? [...(collection as Value[]).keys()];
  const bindings = new Map(scope.bindings);
  const inner = { ...scope, bindings };
  let search: Search | undefined;
  for (const at of keys) {
    scope.frame.evaluation.spend(1 + bindings.size);
    const item = valueAtKey(collection, at);
    bindings.set(key.name, at).set(value.name, item);
    const trail = (search ??= new Search(site.inquiry.linker, body.steps, inner)).run(inner);
    if (trail.solutions.length > 0) continue;
    const { note, because } = explainFailure(site, body.steps, trail)!;
    const exception = `it fails first for ${abbreviate(item)}${at === item ? '' : `, at ${abbreviate(at)}`}`;
    return { note: note ? `${exception}; ${note}` : exception, because };
  }
  return {
    note: keys.length === 0 ? 'there is nothing to check' : `it holds for all ${keys.length}`,
    because: [],
  };
}

function topicsOfCall(call: CallStep, { frame }: Scope, operands: Operands): Topic[] {
  const { node, name } = call.callee;
  const args = node && !frame.mocks?.has(name) ? operands.argumentsOf(call) : undefined;
  return node && args ? [{ node, args, frame }] : [];
}

function topicsOfRef(
  { inquiry: { linker } }: Site,
  ref: Ref,
  { frame, bindings }: Scope,
  operands: Operands,
): Topic[] {
  if (ref.head !== 'data') return [];
  const keys = ref.path.map((key) => (isGround(key, bindings) ? (operands.valuesOf(key) ?? []) : undefined));
  if (keys.some((values) => values?.length === 0)) return [];
  const path = keys.map((values) => values?.[0]);
  // A constant has no reasons, and its value is shown already.
  return topicsAt(linker, frame, path).filter(({ node }) => linker.constantAt(node) === undefined);
}
