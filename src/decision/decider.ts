import { randomUUID } from 'node:crypto';
import type { Logger } from 'pino';
import type { Answer, Engine, Query } from '../engines/engine.js';
import { UpstreamClient } from '../engines/upstream-client.js';
import { UpstreamEngine } from '../engines/upstream-engine.js';
import type { Model } from '../models/model.js';
import type { Snapshot } from '../state/snapshot.js';
import { messageOf } from '../value/errors.js';
import { printRego } from '../value/print-rego.js';
import { textKey } from '../value/text-key.js';
import type { Batch } from './batch.js';
import { type CacheUse, DecisionCache } from './cache.js';
import { DecisionCounts, type FailureOutcome } from './counts.js';
import { type AdHocQuestion, Decision, type Question } from './decision.js';
import { explainDecision, type ExplainedDecision } from './explain/explain.js';
import { answerForFailure, requireVerdict } from './fail-mode.js';
import type { DecisionLog } from './log/decision-log.js';
import type { RecentDecisions } from './log/recent.js';
import { type Path, printPath } from './path.js';
import { type Route, Router, type TableRow, type Upstream } from './router.js';
import type { DecisionSettings } from './settings.js';
import type { Shadow } from './shadow/shadow.js';

export interface DeciderOptions {
  readonly state: { readonly current: Snapshot };
  readonly modelsOf: (snapshot: Snapshot) => readonly Model[];
  readonly settings: DecisionSettings;
  readonly log: Pick<Logger, 'info' | 'warn'>;
  readonly decisionLog?: DecisionLog;
  readonly recent?: RecentDecisions;
}

// Whoever may send a query must not thereby get to send requests from this server. Any web page can
// send one to an open server on its visitor's machine, and a name that is looked up would carry data out.
const FORBIDDEN_IN_QUERIES = ['http.send', 'net.lookup_ip_addr'];

/** The one way to a decision: route, cache, engine, fail mode, log. */
export class Decider {
  readonly counts = new DecisionCounts();
  /** Is shown each decision, and has no say in any. */
  shadow: Shadow | undefined;
  readonly #options: DeciderOptions;
  readonly #upstreams: readonly Upstream[];
  readonly #cache: DecisionCache | undefined;
  #router: Router;

  constructor(options: DeciderOptions) {
    const { settings } = options;
    const limits = { timeoutMs: settings.upstreamTimeoutMs, maxReplyBytes: settings.upstreamMaxReplyBytes };
    this.#options = options;
    this.#upstreams = settings.upstreams.map(({ path, url }) => ({
      path,
      engine: new UpstreamEngine(new UpstreamClient(url, limits)),
    }));
    this.#cache = settings.cacheTtlMs > 0 ? new DecisionCache(settings) : undefined;
    this.#router = this.#routerFor(options.state.current, undefined);
  }

  get cacheUse(): CacheUse {
    return this.#cache?.use ?? { entries: 0, bytes: 0 };
  }

  get routes(): readonly TableRow[] {
    return this.#currentRouter().table;
  }

  /** Decides on the current snapshot, and at once where the engine does. Fails with a `PosternError`. */
  decide(question: Question): Decision | Promise<Decision> {
    const route = (question.batch?.router ?? this.#currentRouter()).routeOf(question.path);
    const { decisionLog } = this.#options;
    return decisionLog
      ? decisionLog.record(route, question, this.#decideOn)
      : this.#decideOn(route, question);
  }

  /** The kind of engine that owns a path now. */
  engineOf(path: Path): Engine['kind'] {
    return this.#currentRouter().routeOf(path).engine.kind;
  }

  /** Decides again, and says why. Nothing is cached, counted or logged, and a failure is always an error. */
  async explain(query: Query): Promise<ExplainedDecision> {
    return explainDecision(this.#currentRouter().routeOf(query.path), query);
  }

  /** Questions that carry this batch are decided on the snapshot that is current now. */
  openBatch(): Batch {
    return { router: this.#currentRouter(), id: this.#options.decisionLog && randomUUID() };
  }

  /** The result is the bindings of each solution, and is undefined if there is none. */
  async query(question: AdHocQuestion): Promise<Decision> {
    const { state, decisionLog } = this.#options;
    const subject = { snapshot: state.current, engine: state.current.rego, query: question.text };
    this.counts.decisions.rego++;
    return decisionLog ? decisionLog.record(subject, question, runQuery) : runQuery(subject, question);
  }

  readonly #decideOn = (route: Route, question: Question): Decision | Promise<Decision> => {
    this.counts.decisions[route.engine.kind]++;
    const key = this.#usesCache(route, question) ? cacheKey(route, question) : undefined;
    const cached = key === undefined ? undefined : this.#cache?.get(key);
    if (cached) {
      this.counts.cacheHits++;
      return this.#decided(cached, route, question, true);
    }
    if (key !== undefined) this.counts.cacheMisses++;

    try {
      const answer = route.engine.evaluate(question);
      if (!(answer instanceof Promise)) return this.#accept(answer, route, question, key);
      return answer
        .then((late) => this.#accept(late, route, question, key))
        .catch((error: unknown) => this.#recover(error, route, question));
    } catch (error) {
      return this.#recover(error, route, question);
    }
  };

  #currentRouter(): Router {
    const snapshot = this.#options.state.current;
    if (snapshot !== this.#router.snapshot) this.#router = this.#routerFor(snapshot, this.#router);
    return this.#router;
  }

  /** A model is cheaper than a look-up, and a call upstream is far dearer. One batch could push out all else. */
  #usesCache({ engine: { kind } }: Route, { batch }: Question): boolean {
    if (!this.#cache || kind === 'model') return false;
    return kind === 'upstream' || (!batch && this.#cache.isWorthTrying());
  }

  #accept(answer: Answer, route: Route, question: Question, key: string | undefined): Decision {
    if (route.failMode && route.engine instanceof UpstreamEngine) requireVerdict(answer, route.engine.name);
    if (key !== undefined && answer.cacheable) this.#cache?.set(key, answer, question.inputKey?.length ?? 0);
    return this.#decided(answer, route, question, false);
  }

  #recover(error: unknown, route: Route, question: Question): Decision {
    const answer = answerForFailure(error, route.failMode);
    const outcome = (answer?.warning?.code ?? 'error') as FailureOutcome;
    this.counts.failures[outcome][route.engine.kind]++;
    const entry = {
      path: printPath(route.path),
      engine: route.engine.kind,
      error: messageOf(error),
      outcome,
      failures: this.counts.allFailures,
    };
    this.#options.log.warn(entry, 'Decision failed.');
    if (answer) return this.#decided(answer, route, question, false);
    this.#options.recent?.record(route, question, undefined, error);
    this.shadow?.follow(route, question, undefined);
    throw error;
  }

  #decided(answer: Answer, route: Route, question: Question, isCached: boolean): Decision {
    const decision = new Decision(answer, route.snapshot, isCached);
    this.#options.recent?.record(route, question, decision);
    this.shadow?.follow(route, question, decision);
    return decision;
  }

  #routerFor(snapshot: Snapshot, previous: Router | undefined): Router {
    const { modelsOf, settings, log } = this.#options;
    const router = new Router(snapshot, this.#upstreams, modelsOf(snapshot), settings);
    if (JSON.stringify(router.table) === JSON.stringify(previous?.table)) return router;
    log.info({ routes: router.table }, 'Routing.');
    for (const row of router.table) if (row.shadowed_by) log.warn(row, 'Route is shadowed.');
    return router;
  }
}

async function runQuery(
  { snapshot }: { snapshot: Snapshot },
  { text, version, input }: AdHocQuestion,
): Promise<Decision> {
  const solutions = await snapshot.rego.query(text, {
    input,
    version,
    forbiddenBuiltins: FORBIDDEN_IN_QUERIES,
  });
  const result = solutions.length === 0 ? undefined : solutions.map(({ bindings }) => bindings);
  return new Decision({ result, cacheable: false }, snapshot, false);
}

function cacheKey(route: Route, { input, inputKey, strictBuiltinErrors }: Question): string {
  const options = strictBuiltinErrors ? 'strict' : '';
  if (inputKey !== undefined) return textKey(`${route.key}${options}:${inputKey}`);
  return textKey(`${route.key}${options}=${input === undefined ? '' : printRego(input)}`);
}
