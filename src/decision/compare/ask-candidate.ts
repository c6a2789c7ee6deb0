import type { Query } from '../../engines/engine.js';
import { PosternError } from '../../value/errors.js';
import type { Decider } from '../decider.js';
import { asJson, type Outcome } from './outcome.js';

export interface CandidateOutcome extends Outcome {
  /** Whether the candidate read the clock, randomness or its surroundings. */
  readonly isNondeterministic: boolean;
}

/** Puts a question to candidate policies, whose decider is offline. Gives `undefined` if they need the network. */
export async function askCandidate(decider: Decider, query: Query): Promise<CandidateOutcome | undefined> {
  try {
    const decision = await decider.decide(query);
    // A model's answer stays out of the cache only because it is cheap.
    const isNondeterministic = !decision.isCacheable && decider.engineOf(query.path) !== 'model';
    return { result: asJson(decision.result), isNondeterministic };
  } catch (error) {
    if (!(error instanceof PosternError)) throw error;
    if (error.code === 'offline') return undefined;
    return { error: { code: error.code, message: error.message }, isNondeterministic: false };
  }
}
