import { constantOf } from '../check/constants.js';
import type { Step, Term } from '../check/lowered.js';
import { effectsOf } from './effects.js';
import { isOptimized, type Place } from './place.js';
import { emitOptional } from './terms.js';

// Both take only ASCII that stands for itself. A quantifier could follow the last character of a regex's.
const GLOB_START = /^[\w/:@.=-]+/;
const REGEX_START = /^\^([\w/:@=-]+)[\w/:@=-]/;

/** For a step that holds only if a text starts with some constant: that text and that constant. */
export function requiredPrefix(step: Step): { text: Term; prefix: string } | undefined {
  if (step.kind !== 'call' || step.output) return undefined;
  const [first, second, third] = step.args;
  const required = (text: Term, prefix: string | undefined): ReturnType<typeof requiredPrefix> =>
    prefix && prefix.isWellFormed() ? { text, prefix } : undefined;
  switch (step.callee.name) {
    case 'startswith':
      return required(first!, textOf(second!));
    case 'glob.match':
      return required(third!, GLOB_START.exec(textOf(first!))?.[0]);
    case 'regex.match':
      return textOf(first!).includes('|')
        ? undefined
        : required(second!, REGEX_START.exec(textOf(first!))?.[1]);
    default:
      return undefined;
  }
}

function textOf(term: Term): string {
  return term.kind === 'constant' && typeof term.value === 'string' ? term.value : '';
}

/** In `some key, _ in table; startswith(text, key)`, the first step need only try the keys that start the text. */
export function lookingAhead(place: Place, step: Step, next: Step | undefined): Place {
  if (next?.kind !== 'call' || next.callee.name !== 'startswith' || next.output) return place;
  const [text, key] = next.args as [Term, Term];
  if (!isOptimized(place) || key.kind !== 'variable' || place.slots.has(key.name)) return place;
  const isAtHand =
    text.kind === 'variable'
      ? place.slots.has(text.name)
      : text.kind === 'ref' &&
        text.head === 'input' &&
        text.path.every((part) => constantOf(part) !== undefined);
  if (!isAtHand || step.kind !== 'unify' || effectsOf(place.linker, [step, next]) !== 'none') return place;
  const code = emitOptional(place, { steps: [], value: text, sealed: false });
  return { ...place, prefixOf: { name: key.name, text: code } };
}
