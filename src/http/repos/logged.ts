import { Decision } from '../../decision/decision.js';
import type { DecisionLog } from '../../decision/log/decision-log.js';
import type { Path } from '../../decision/path.js';
import type { Caller } from '../../models/model.js';
import type { Snapshot } from '../../state/snapshot.js';
import type { PlainObject } from '../../value/value.js';
import type { Outcome } from './operations.js';

interface GateQuestion {
  readonly snapshot: Snapshot;
  readonly path: Path;
  readonly input: PlainObject;
  readonly caller: Caller;
}

/** Puts the verdict of a merge gate, or the failure to reach one, in the decision log. The reply gains its id. */
export async function judgeLogged(
  log: DecisionLog,
  { snapshot, path, ...question }: GateQuestion,
  judge: (caller: Caller) => Promise<Outcome | void>,
): Promise<Outcome> {
  let outcome: Outcome = {};
  const { id } = await log.record(
    { snapshot, path, engine: { kind: 'gate' } },
    question,
    async (_, { caller }) => {
      outcome = (await judge(caller)) ?? {};
      // A verdict rests on the repository as it is now, which no snapshot holds.
      return new Decision({ result: outcome.verdict, cacheable: false }, snapshot, false);
    },
  );
  return { ...outcome, document: { decision_id: id!, ...outcome.document } };
}
