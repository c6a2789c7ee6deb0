import type { Position } from '../../rego/errors.js';
import { type Recollections, Suspension, TrialExceeded } from '../../rego/runtime/evaluation-context.js';
import { mergeSettings } from '../../settings/merge.js';
import type { PlainObject } from '../../value/value.js';
import type { Answer } from '../engine.js';
import type { NetworkOptions } from '../network/settings.js';
import { type EvalLimits, evalSettings } from '../settings.js';
import { maxValueBytes, resumeBefore } from './deadline.js';
import { asFailure } from './failures.js';
import { type PrintedLine, SystemHost } from './host.js';
import type { Policy, Task } from './policy.js';
import { runtimeInfo } from './runtime-info.js';
import { TrialAllowances, TrialBudget } from './trial.js';
import { WorkerPool } from './worker-pool.js';

export interface SandboxOptions {
  readonly limits?: Partial<EvalLimits>;
  /** Receives the output of `print()`. */
  readonly print?: (line: string, location: Position | undefined) => void;
  /** Tokens, passwords and keys. `opa.runtime()` leaves out every variable that holds one. */
  readonly secrets?: readonly string[];
  /** The `config` of `opa.runtime()`. */
  readonly config?: PlainObject;
  readonly network?: NetworkOptions;
}

type Interruption = TrialExceeded | Suspension;

const isInterruption = (thrown: unknown): thrown is Interruption =>
  thrown instanceof TrialExceeded || thrown instanceof Suspension;

/**
 * Keeps policies within their deadline and memory, and out of the way of other callers. A task is first tried
 * in line for a few milliseconds. If that is not enough, it starts again on a worker thread.
 */
export class Sandbox {
  readonly limits: EvalLimits;
  /** What `opa.runtime()` gives. */
  readonly runtimeInfo: PlainObject;
  readonly #print: SandboxOptions['print'];
  readonly #host: SystemHost;
  readonly #pool: WorkerPool;
  readonly #allowances = new TrialAllowances();
  readonly #policyIds = new WeakMap<Policy, number>();
  #lastPolicyId = 0;

  constructor({ limits, print, secrets = [], config, network }: SandboxOptions = {}) {
    const hostSettings = { runtimeInfo: runtimeInfo(process.env, secrets, config), network };
    this.limits = { ...mergeSettings(evalSettings), ...limits };
    this.runtimeInfo = hostSettings.runtimeInfo;
    this.#print = print;
    this.#host = new SystemHost(hostSettings);
    this.#pool = new WorkerPool({ limits: this.limits, hostSettings }, (lines) => this.#emit(lines));
  }

  evaluate(policy: Policy, task: Task): Answer | Promise<Answer> {
    if (!policy.isMetered) return this.#finish(policy, task, new TrialExceeded());
    try {
      return this.#runTrial(policy, task, undefined);
    } catch (thrown) {
      if (!isInterruption(thrown)) throw thrown;
      return this.#finish(policy, task, thrown);
    }
  }

  /** Ends the workers, and with them any evaluation that still runs there. */
  close(): Promise<void> {
    return this.#pool.close();
  }

  #runTrial(policy: Policy, task: Task, recollections: Recollections | undefined): Answer {
    const allowance = (): number => this.#allowances.of(() => this.#laneOf(policy, task));
    const budget = new TrialBudget(allowance, maxValueBytes(this.limits));
    const { strictBuiltinErrors } = task;
    try {
      return policy.run(task, { host: this.#host, budget, strictBuiltinErrors, recollections });
    } catch (thrown) {
      if (!isInterruption(thrown)) throw asFailure(thrown);
      this.#host.takePrinted();
      if (thrown instanceof TrialExceeded) this.#allowances.exceeded(this.#laneOf(policy, task));
      throw thrown;
    } finally {
      this.#emit(this.#host.takePrinted());
    }
  }

  async #finish(policy: Policy, task: Task, interruption: Interruption): Promise<Answer> {
    const deadline = performance.now() + (task.timeoutMs ?? this.limits.timeoutMs);
    const lane = this.#laneOf(policy, task);
    let recollections: Recollections | undefined;
    let isSlow = false;
    for (;;) {
      if (interruption instanceof Suspension) {
        await resumeBefore(deadline, interruption);
        recollections = interruption.recollections;
      } else isSlow = true;
      try {
        if (!isSlow) return this.#runTrial(policy, task, recollections);
        return await this.#pool.run({ policy, task, lane, deadline, recollections });
      } catch (thrown) {
        if (!isInterruption(thrown)) throw thrown;
        interruption = thrown;
      }
    }
  }

  /** Tasks in one lane share a trial allowance, and a part of the workers and of the queue. */
  #laneOf(policy: Policy, { target }: Task): string {
    if ('text' in target) return 'ad-hoc queries';
    if ('explained' in target) return 'explanations';
    if (!this.#policyIds.has(policy)) this.#policyIds.set(policy, ++this.#lastPolicyId);
    return `${this.#policyIds.get(policy)}/${policy.ownerOf(target).join('/')}`;
  }

  #emit(lines: readonly PrintedLine[] | undefined): void {
    if (lines) for (const { line, location } of lines) this.#print?.(line, location);
  }
}
