import type { Logger } from 'pino';
import type { Answer } from '../engines/engine.js';
import { UpstreamClient } from '../engines/upstream-client.js';
import { UpstreamEngine } from '../engines/upstream-engine.js';
import type { Model } from '../models/model.js';
import type { Snapshot } from '../state/snapshot.js';
import { messageOf } from '../value/errors.js';
import { printRego } from '../value/print-rego.js';
import { textKey } from '../value/text-key.js';
import type { Batch } from './batch.js';
import { DecisionCache } from './cache.js';
import { type AdHocQuestion, Decision, type Question } from './decision.js';
import { answerForFailure, requireVerdict } from './fail-mode.js';
import { printPath } from './path.js';
import { type Route, Router, type Upstream } from './router.js';
import type { DecisionSettings } from './settings.js';

export interface DeciderOptions {
  readonly state: { readonly current: Snapshot };
  readonly modelsOf: (snapshot: Snapshot) => readonly Model[];
  readonly settings: DecisionSettings;
  readonly log: Pick<Logger, 'info' | 'warn'>;
}

// Whoever may send a query must not thereby get to send requests from this server.
const FORBIDDEN_IN_QUERIES = ['http.send'];

/** The one way to a decision: route, cache, engine, fail mode. */
export class Decider {
  readonly #options: DeciderOptions;
  readonly #upstreams: readonly Upstream[];
  readonly #cache: DecisionCache | undefined;
  #router: Router;
  #failures = 0;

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

  /** Decides on the current snapshot, and at once where the engine does. Fails with a `PosternError`. */
  decide(question: Question): Decision | Promise<Decision> {
    const route = (question.batch?.router ?? this.#currentRouter()).routeOf(question.path);

    const key = this.#usesCache(route, question) ? cacheKey(route, question) : undefined;
    const cached = key === undefined ? undefined : this.#cache?.get(key);
    if (cached) return new Decision(cached, route.snapshot, true);

    try {
      const answer = route.engine.evaluate(question);
      if (!(answer instanceof Promise)) return this.#accept(answer, route, question, key);
      return answer
        .then((late) => this.#accept(late, route, question, key))
        .catch((error: unknown) => this.#recover(error, route, question));
    } catch (error) {
      return this.#recover(error, route, question);
    }
  }

  /** Questions that carry this batch are decided on the snapshot that is current now. */
  openBatch(): Batch {
    return { router: this.#currentRouter() };
  }

  /** The result is the bindings of each solution, and is undefined if there is none. */
  async query({ text, version, input }: AdHocQuestion): Promise<Decision> {
    const snapshot = this.#options.state.current;
    const solutions = await snapshot.rego.query(text, {
      input,
      version,
      forbiddenBuiltins: FORBIDDEN_IN_QUERIES,
    });
    const result = solutions.length === 0 ? undefined : solutions.map(({ bindings }) => bindings);
    return new Decision({ result, cacheable: false }, snapshot, false);
  }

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
    const decision = new Decision(answer, route.snapshot, false);
    if (key !== undefined && answer.cacheable) this.#cache?.set(key, answer, question.inputKey?.length ?? 0);
    return decision;
  }

  #recover(error: unknown, route: Route, { path }: Question): Decision {
    const answer = answerForFailure(error, route.failMode);
    const entry = {
      path: printPath(path),
      engine: route.engine.kind,
      error: messageOf(error),
      outcome: answer?.warning?.code ?? 'error',
      failures: ++this.#failures,
    };
    this.#options.log.warn(entry, 'Decision failed.');
    if (!answer) throw error;
    return new Decision(answer, route.snapshot, false);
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

function cacheKey(route: Route, { input, inputKey, strictBuiltinErrors }: Question): string {
  const options = strictBuiltinErrors ? 'strict' : '';
  if (inputKey !== undefined) return textKey(`${route.key}${options}:${inputKey}`);
  return textKey(`${route.key}${options}=${input === undefined ? '' : printRego(input)}`);
}
