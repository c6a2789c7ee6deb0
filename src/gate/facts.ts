import { canonicalIdentity } from '../models/identity.js';
import {
  isAbsent,
  optionalBoolean,
  optionalList,
  optionalStrings,
  requiredObject,
  requiredString,
  ShapeError,
} from '../models/shape.js';
import type { PlainObject, Value } from '../value/value.js';
import { requireTidyPath } from './paths.js';

type Sequenced = PlainObject & { sequence: number };

/** What the forge knows of a branch, as gates see it. */
export type Facts = {
  readonly draft: boolean;
  /** Absent if git is to say. */
  readonly changed_paths?: string[];
  readonly reviews: Sequenced[];
  readonly check_runs: Sequenced[];
  readonly head_sequence: number;
  readonly base_sequence: number;
};

const FIELDS = ['draft', 'changed_paths', 'reviews', 'check_runs', 'head_sequence', 'base_sequence'];

export function hasFacts(body: PlainObject): boolean {
  return FIELDS.some((field) => !isAbsent(body[field]));
}

/** Takes the facts from a body, and nothing else, so that it cannot supply what the server fills in. */
export function readFacts(body: PlainObject, draftByDefault: boolean = false): Facts {
  const paths = optionalStrings(body.changed_paths, 'changed_paths');
  for (const path of paths ?? []) requireTidyPath(path, 'changed_paths');
  return {
    draft: optionalBoolean(body.draft, 'draft') ?? draftByDefault,
    ...(paths && { changed_paths: paths }),
    reviews: readEvents(body, 'reviews', 'reviewer').map((review) => ({
      ...review,
      reviewer: canonicalIdentity(review.reviewer as string),
    })),
    check_runs: readEvents(body, 'check_runs', 'check_name'),
    head_sequence: readSequence(body.head_sequence, 'head_sequence'),
    base_sequence: readSequence(body.base_sequence, 'base_sequence'),
  };
}

export function withoutStale(facts: Facts): Facts {
  const isFresh = ({ sequence }: Sequenced): boolean => sequence >= facts.head_sequence;
  return { ...facts, reviews: facts.reviews.filter(isFresh), check_runs: facts.check_runs.filter(isFresh) };
}

function readEvents(body: PlainObject, list: string, subject: string): Sequenced[] {
  return (optionalList(body[list], list) ?? []).map((item, at) => {
    const place = `${list}[${at}]`;
    const event = requiredObject(item, place);
    if (requiredString(event[subject], `${place}.${subject}`) === '')
      throw new ShapeError(`${place}.${subject}`, 'a name that is not empty');
    requiredString(event.status, `${place}.status`);
    return { ...event, sequence: readSequence(event.sequence, `${place}.sequence`) };
  });
}

function readSequence(value: Value | undefined, field: string): number {
  if (isAbsent(value)) return 0;
  if (typeof value === 'number' && Number.isSafeInteger(value) && value >= 0) return value;
  throw new ShapeError(field, 'a whole number from 0');
}
