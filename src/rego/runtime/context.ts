import type { PlainObject, Value } from '../../value/value.js';
import type { Position } from '../errors.js';
import type { Network } from './network.js';

/** The world outside an evaluation. Engines are given one, and reach nothing else. */
export interface Host {
  /** Nanoseconds since the Unix epoch. */
  nowNs(): bigint;
  randomBytes(count: number): Uint8Array;
  /** What `opa.runtime()` gives. */
  runtimeInfo(): PlainObject;
  print(line: string, location: Position | undefined): void;
  /** Receives the notes of `trace()`. */
  trace?(note: string): void;
  /** Receives the name of each case that a parameterised test begins. */
  testCase?(path: Value[]): void;
  /** Without it, `http.send` and `net.lookup_ip_addr` fail. */
  readonly network?: Network;
}

/** What a built-in may ask of the evaluation that calls it. */
export interface BuiltinContext {
  /** Reading this makes the evaluation's result uncacheable. */
  readonly host: Host;
  /**
   * Counts work, in steps of some tens of nanoseconds, and throws once time is up. Call it before or during
   * any work that can outgrow the operands, and let what it throws pass.
   */
  spend(steps: number): void;
  /** Call before building a value that can be far larger than the operands. Throws if it is too large. */
  reserve(bytes: number): void;
  /** Does work that is needed only once, such as loading a library, without counting its time against a trial. */
  offTheClock<Result>(work: () => Result): Result;
  /** The same value for the same key throughout an evaluation: the time, or a random number. */
  remember(key: string, make: () => Value): Value;
  /**
   * The outcome of slow work, run once for each key. If it is not known yet, this throws to suspend the
   * evaluation, which runs again when it is. A `BuiltinError` from `start` is thrown here on that run.
   */
  awaitValue(key: string, start: (signal: AbortSignal) => Promise<Value>): Value;
}
