import type { Decision, Question } from '../decision.js';
import type { LoggedCaller } from '../log/event.js';
import type { Route } from '../router.js';
import type { Candidate, Skip, Verdict } from './candidate.js';
import type { DisagreementLog, Followed } from './disagreement-log.js';
import { printJsonIfAny } from './json-text.js';

interface Noted {
  readonly route: Route;
  readonly question: Question;
  readonly decision: Decision;
}

const MAX_WAITING = 4096;
const MAX_WAITING_CHARACTERS = 16 * 2 ** 20;
const MAX_PER_ROUND = 512;
/** Printing is the main thread's only real work here. It gets one part in ten of the time, a little at once. */
const TURN_MS = 1;
const REST_PER_WORK = 9;
const SHORTEST_REST_MS = 10;

const sizeOf = ({ probe }: Followed): number => (probe.input?.length ?? 0) + (probe.result?.length ?? 0);

/** Hands live decisions to a candidate once they are answered, and drops those that it cannot keep up with. */
export class Shadow {
  readonly counts = { compared: 0, disagreed: 0, failed: 0 };
  readonly skipped: Record<Skip, number> = {
    overload: 0,
    unavailable: 0,
    network: 0,
    stale: 0,
    upstream: 0,
    failed: 0,
  };
  readonly candidate: Candidate;
  readonly #log: DisagreementLog;
  readonly #noted: Noted[] = [];
  readonly #printed: Followed[] = [];
  #printedCharacters = 0;
  #isPrintingDue = false;
  #isComparing = false;

  constructor(candidate: Candidate, log: DisagreementLog) {
    this.candidate = candidate;
    this.#log = log;
  }

  /** Runs before the reply is sent, so it only takes note. A failure has no `decision`. */
  follow(route: Route, question: Question, decision: Decision | undefined): void {
    if (route.engine.kind === 'upstream') this.skipped.upstream++;
    else if (!decision || decision.warning?.code.startsWith('failed_')) this.skipped.failed++;
    else if (this.#isFull()) this.skipped.overload++;
    else {
      this.#noted.push({ route, question, decision });
      if (!this.#isPrintingDue) this.#printAfter(SHORTEST_REST_MS);
    }
  }

  #isFull(): boolean {
    const waiting = this.#noted.length + this.#printed.length;
    return waiting >= MAX_WAITING || this.#printedCharacters >= MAX_WAITING_CHARACTERS;
  }

  #printAfter(restMs: number): void {
    this.#isPrintingDue = true;
    setTimeout(() => {
      const started = performance.now();
      let taken = 0;
      do this.#print(this.#noted[taken++]!);
      while (taken < this.#noted.length && performance.now() - started < TURN_MS);
      this.#noted.splice(0, taken);
      const nextRestMs = Math.max((performance.now() - started) * REST_PER_WORK, SHORTEST_REST_MS);
      this.#isPrintingDue = false;
      if (this.#noted.length > 0) this.#printAfter(nextRestMs);
      if (!this.#isComparing) void this.#compareAll();
    }, restMs).unref();
  }

  #print(noted: Noted): void {
    const followed = this.#printedCharacters < MAX_WAITING_CHARACTERS && printedForm(noted);
    if (!followed) return void this.skipped.overload++;
    this.#printed.push(followed);
    this.#printedCharacters += sizeOf(followed);
  }

  async #compareAll(): Promise<void> {
    this.#isComparing = true;
    while (this.#printed.length > 0) {
      const { snapshot } = this.#printed[0]!.route;
      const end = this.#printed.findIndex(
        ({ route }, at) => at === MAX_PER_ROUND || route.snapshot !== snapshot,
      );
      const round = this.#printed.splice(0, end < 0 ? MAX_PER_ROUND : end);
      const probes = round.map(({ probe }) => probe);
      const verdicts = await this.candidate.compare(snapshot, probes);
      for (const [at, followed] of round.entries()) this.#settle(followed, verdicts[at]!);
    }
    this.#isComparing = false;
  }

  #settle(followed: Followed, verdict: Verdict): void {
    this.#printedCharacters -= sizeOf(followed);
    if (typeof verdict === 'string' && verdict !== 'agreed') return void this.skipped[verdict]++;
    this.counts.compared++;
    if (verdict === 'agreed') return;
    this.counts.disagreed++;
    if (verdict.error) this.counts.failed++;
    void this.#log.write(followed, verdict);
  }
}

/** Gives `undefined` if a value is too large or too deep to print. */
function printedForm({ route, question, decision }: Noted): Followed | undefined {
  const { actor, mayDelegate, origin } = question.caller as LoggedCaller;
  try {
    const probe = {
      path: route.path,
      caller: { actor, mayDelegate },
      strictBuiltinErrors: question.strictBuiltinErrors,
      input: question.inputText ?? printJsonIfAny(question.input),
      result: printJsonIfAny(decision.result),
    };
    // Without the origin's callback, which holds on to the whole request.
    return {
      route,
      decision,
      probe,
      caller: { ...probe.caller, origin: origin && { fields: origin.fields } },
    };
  } catch {
    return undefined;
  }
}
