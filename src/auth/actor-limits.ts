import { LRUCache } from 'lru-cache';
import { PosternError } from '../value/errors.js';
import type { AuthSettings } from './settings.js';

export class LimitError extends PosternError<'too_many_requests'> {}

const DEFAULT_WRITES_IN_FLIGHT = 16;
/** An actor who is pushed out merely starts again with a full allowance. */
const REMEMBERED_ACTORS = 50_000;
const ANONYMOUS = '';

interface Limits {
  /** 0 is no limit. If it is absent, `defaultInFlight` holds for those who have a name. */
  readonly inFlight: number | undefined;
  readonly defaultInFlight: number;
  readonly perSecond: number;
}

/** How much of one kind of request each actor may send. Callers with no name count as one actor. */
export class ActorLimits {
  readonly #kind: 'read' | 'write';
  readonly #limits: Limits;
  readonly #now: () => number;
  readonly #inFlight = new Map<string, number>();
  #buckets: LRUCache<string, { tokens: number; at: number }> | undefined;

  constructor(kind: 'read' | 'write', limits: Limits, now: () => number = () => performance.now()) {
    this.#kind = kind;
    this.#limits = limits;
    this.#now = now;
  }

  /** Counts a request, or throws `LimitError`. A function that it returns is to be called once, at the end. */
  enter(actor: string = ANONYMOUS): (() => void) | undefined {
    const { defaultInFlight, perSecond } = this.#limits;
    const most = this.#limits.inFlight ?? (actor === ANONYMOUS ? 0 : defaultInFlight);
    const count = this.#inFlight.get(actor) ?? 0;
    if (most > 0 && count >= most) throw this.#refusal(`${most} in flight`, 'in-flight');
    if (perSecond > 0 && !this.#takeToken(actor)) throw this.#refusal(`${perSecond} a second`, 'per-second');
    if (most === 0) return undefined;
    this.#inFlight.set(actor, count + 1);
    return () => {
      const left = this.#inFlight.get(actor)! - 1;
      if (left > 0) this.#inFlight.set(actor, left);
      else this.#inFlight.delete(actor);
    };
  }

  /** A bucket holds one second's worth, so a refused caller never has longer than that to wait. */
  #takeToken(actor: string): boolean {
    const { perSecond } = this.#limits;
    const now = this.#now();
    this.#buckets ??= new LRUCache({ max: REMEMBERED_ACTORS });
    let bucket = this.#buckets.get(actor);
    if (!bucket) this.#buckets.set(actor, (bucket = { tokens: perSecond, at: now }));
    bucket.tokens = Math.min(perSecond, bucket.tokens + ((now - bucket.at) * perSecond) / 1000);
    bucket.at = now;
    if (bucket.tokens < 1) return false;
    bucket.tokens--;
    return true;
  }

  #refusal(limit: string, flag: string): LimitError {
    const message = `too many ${this.#kind}s: the limit for one actor is ${limit} (--max-${this.#kind}s-${flag})`;
    return new LimitError('too_many_requests', message);
  }
}

/** Reads have none unless a setting asks for them, and then cost nothing. */
export function limitsOf(settings: AuthSettings): { reads: ActorLimits | undefined; writes: ActorLimits } {
  const { maxReadsInFlight, maxReadsPerSecond, maxWritesInFlight, maxWritesPerSecond } = settings;
  const reads = { inFlight: maxReadsInFlight, defaultInFlight: 0, perSecond: maxReadsPerSecond };
  return {
    reads: maxReadsInFlight > 0 || maxReadsPerSecond > 0 ? new ActorLimits('read', reads) : undefined,
    writes: new ActorLimits('write', {
      inFlight: maxWritesInFlight,
      defaultInFlight: DEFAULT_WRITES_IN_FLIGHT,
      perSecond: maxWritesPerSecond,
    }),
  };
}
