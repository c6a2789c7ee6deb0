import type { Logger } from 'pino';
import { printJson } from '../../value/print-json.js';
import type { PlainObject, Value } from '../../value/value.js';
import { abridge } from '../compare/outcome.js';
import type { Decision } from '../decision.js';
import type { WriteRecord } from '../log/console-sink.js';
import { EventPrinter, type LoggedCaller, printSegments } from '../log/event.js';
import { rateLimit } from '../log/rate-limit.js';
import type { RecentOptions } from '../log/recent.js';
import { LogRules } from '../log/rules.js';
import type { Route } from '../router.js';
import type { Disagreement, Probe } from './candidate.js';
import { parseJsonIfAny } from './json-text.js';

/** A live decision that waits for its verdict. */
export interface Followed {
  readonly route: Route;
  readonly caller: LoggedCaller;
  readonly decision: Decision;
  readonly probe: Probe;
}

export interface DisagreementLogOptions extends RecentOptions {
  readonly writeRecord: WriteRecord;
  readonly log: Pick<Logger, 'error'>;
}

const LINES_PER_SECOND = 10;

/** Writes disagreements to the server's log, as the live policy's drop and mask rules leave them. */
export class DisagreementLog {
  readonly #options: DisagreementLogOptions;
  readonly #printer: EventPrinter;
  readonly #isWithinRate = rateLimit(LINES_PER_SECOND);

  constructor(options: DisagreementLogOptions) {
    this.#options = options;
    this.#printer = new EventPrinter(options.labels);
  }

  async write(followed: Followed, disagreement: Disagreement): Promise<void> {
    if (!this.#isWithinRate()) return;
    const { writeRecord, log } = this.#options;
    try {
      const entry = await this.#entryFor(followed, disagreement);
      if (entry)
        writeRecord('Shadow disagreement.', 'postern/shadow', printJson(entry, { escapeHtml: false }));
    } catch {
      log.error('A shadow disagreement was not logged, because a mask or drop rule failed.');
    }
  }

  async #entryFor(
    { route, caller, decision, probe }: Followed,
    { result, error, isNondeterministic }: Disagreement,
  ): Promise<PlainObject | undefined> {
    const input = parseJsonIfAny(probe.input);
    const attempt = {
      id: decision.id ?? '',
      subject: route,
      question: { caller, input, strictBuiltinErrors: probe.strictBuiltinErrors },
      started: performance.now(),
      onBehalfOf: undefined,
    };
    const head = this.#printer.printHead(attempt, decision, undefined);
    const rules = new LogRules(route.snapshot, this.#options.dropRule, this.#options.maskRule);
    const live = await rules.apply(head, input, parseJsonIfAny(probe.result));
    const candidate = live && (await rules.apply(head, input, parseJsonIfAny(result)));
    if (!live || !candidate) return undefined;
    const pointersIn = (field: string): Value | undefined => {
      const pointers = new Set([live[field] ?? [], candidate[field] ?? []].flat());
      return pointers.size > 0 ? [...pointers] : undefined;
    };
    const mayBeRandom = isNondeterministic || (!decision.isCacheable && route.engine.kind !== 'model');
    return abridge({
      decision_id: decision.id,
      path: printSegments(route.path),
      actor: caller.actor,
      input: live.input,
      live: live.result,
      candidate: candidate.result,
      error,
      nondeterministic: mayBeRandom || undefined,
      erased: pointersIn('erased'),
      masked: pointersIn('masked'),
    });
  }
}
