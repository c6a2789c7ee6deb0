import { randomUUID } from 'node:crypto';
import type { Caller } from '../../models/model.js';
import { CompileError } from '../../rego/errors.js';
import type { Snapshot } from '../../state/snapshot.js';
import { messageOf } from '../../value/errors.js';
import type { PlainObject, Value } from '../../value/value.js';
import type { Decision } from '../decision.js';
import type { Path } from '../path.js';
import { type Attempt, EventPrinter, type LoggedQuestion, printField, type Subject } from './event.js';
import { LogRules } from './rules.js';
import type { CountLoss, Sink } from './sink.js';

export interface DecisionLogOptions {
  readonly sinks: readonly Sink[];
  readonly labels: Readonly<Record<string, string>>;
  readonly dropRule: Path;
  readonly maskRule: Path;
  readonly countLoss: CountLoss;
}

/** Turns decisions into events, puts them through the drop and mask rules, and hands them to the sinks. */
export class DecisionLog {
  readonly #options: DecisionLogOptions;
  readonly #printer: EventPrinter;
  readonly #rules = new WeakMap<Snapshot, LogRules>();
  /** Events whose rules are slow, and still run. */
  readonly #unfinished = new Set<Promise<unknown>>();

  constructor(options: DecisionLogOptions) {
    this.#options = options;
    this.#printer = new EventPrinter(options.labels);
  }

  /** Has `decide` answer the question, and logs the decision or the failure. Nothing in the log can alter either. */
  record<Asked extends LoggedQuestion, Target extends Subject>(
    subject: Target,
    question: Asked,
    decide: (subject: Target, question: Asked) => Decision | Promise<Decision>,
  ): Decision | Promise<Decision> {
    const attempt: Attempt = {
      id: randomUUID(),
      subject,
      question,
      started: performance.now(),
      onBehalfOf: undefined,
    };
    const mayNameActor =
      question.caller.mayDelegate && (subject.engine.kind === 'model' || subject.engine.kind === 'gate');
    let decision;
    try {
      decision = decide(subject, mayNameActor ? { ...question, caller: watchDelegation(attempt) } : question);
    } catch (error) {
      return this.#failed(attempt, error);
    }
    if (!(decision instanceof Promise)) return this.#decided(attempt, decision);
    return decision.then(
      (late) => this.#decided(attempt, late),
      (error: unknown) => this.#failed(attempt, error),
    );
  }

  async close(): Promise<void> {
    await Promise.all(this.#unfinished);
    await Promise.all(this.#options.sinks.map((sink) => sink.close?.()));
  }

  #decided(attempt: Attempt, decision: Decision): Decision {
    // OPA's reply to an ad-hoc query has no id.
    if ('path' in attempt.subject) decision.id = attempt.id;
    this.#log(attempt, decision, undefined);
    return decision;
  }

  #failed(attempt: Attempt, error: unknown): never {
    // A query that does not compile has decided nothing.
    if (!('query' in attempt.subject && error instanceof CompileError)) this.#log(attempt, undefined, error);
    throw error;
  }

  #log(attempt: Attempt, decision: Decision | undefined, error: unknown): void {
    const { question, subject } = attempt;
    question.caller.origin?.onDecision?.(attempt.id);
    try {
      const head = this.#printer.printHead(attempt, decision, error);
      const rules = this.#rulesOf(subject.snapshot);
      if (rules.isEmpty)
        return this.#write(
          `{${head}${printInput(question, question.input)}${printField('result', decision?.result)}}`,
        );
      const parts = rules.apply(head, question.input, decision?.result);
      if (!(parts instanceof Promise)) return this.#writeMasked(head, question, parts);
      const logged: Promise<unknown> = parts
        .then((late) => this.#writeMasked(head, question, late))
        .catch((failure: unknown) => this.#discard(failure))
        .then(() => this.#unfinished.delete(logged));
      this.#unfinished.add(logged);
    } catch (failure) {
      this.#discard(failure);
    }
  }

  #rulesOf(snapshot: Snapshot): LogRules {
    const { dropRule, maskRule } = this.#options;
    let rules = this.#rules.get(snapshot);
    if (!rules) this.#rules.set(snapshot, (rules = new LogRules(snapshot, dropRule, maskRule)));
    return rules;
  }

  #writeMasked(head: string, question: LoggedQuestion, parts: PlainObject | undefined): void {
    if (!parts) return;
    const rest = ['result', 'erased', 'masked'].map((name) => printField(name, parts[name]));
    this.#write(`{${head}${printInput(question, parts.input)}${rest.join('')}}`);
  }

  #write(event: string): void {
    for (const sink of this.#options.sinks) sink.write(event);
  }

  /** An event that may lack its masks must not be logged. */
  #discard(failure: unknown): void {
    this.#options.countLoss('rule_failed', 1, messageOf(failure));
  }
}

function watchDelegation(attempt: Attempt): Caller {
  return { ...attempt.question.caller, onDelegation: (actor) => (attempt.onBehalfOf = actor) };
}

function printInput({ input, inputText }: LoggedQuestion, logged: Value | undefined): string {
  return inputText !== undefined && logged === input ? `,"input":${inputText}` : printField('input', logged);
}
