import type { Socket } from 'node:net';
import type { Shortfall } from '../../decision/log/line-file.js';
import type { Family } from '../../monitor/family.js';
import type { RawMapping } from '../../settings/setting.js';
import type { CatchUp, Change } from '../../state/store/store.js';

export interface Assignment {
  /** From 1. A replacement has the number of the worker that it replaces. */
  readonly number: number;
  readonly instanceId: string;
  readonly paths: readonly string[];
  readonly flags: ReadonlyMap<string, readonly string[]>;
  /** As the primary read it, so that a replacement has the settings of the others. */
  readonly config: RawMapping;
}

/** The kind of address that a connection came to. */
export interface Entrance {
  readonly listener: 'main' | 'diagnostic';
  readonly isSecure: boolean;
}

/** What the primary asks of a worker. */
export type WorkerMethods = {
  /** Gives the names of the parts that can be reloaded. */
  open(assignment: Assignment): Promise<string[]>;
  adopt(entrance: Entrance, socket?: Socket): void;
  ping(): void;
  catchUp(): Promise<void>;
  /** Another server may have written to the store. */
  noteChange(): void;
  pollBundle(name: string): void;
  collectMetrics(): Promise<Family[]>;
  reload(part: string): Promise<void>;
  /** Finishes its requests and exits, so no reply comes. */
  close(): Promise<never>;
};

export type StoreMethods = {
  changesSince(revision: number): Promise<CatchUp>;
  commit(write: { base: number; changes: readonly Change[] }): Promise<boolean>;
  /** Resolves when it is this worker's turn, which lasts until `endWrite`. */
  beginWrite(): Promise<void>;
  /** After a success, resolves once the other workers have caught up. */
  endWrite(hasSucceeded: boolean): Promise<void>;
};

/** What a worker asks of the primary. */
export type PrimaryMethods = StoreMethods & {
  writeLog(lines: string): Promise<void>;
  openLogFile(): Promise<void>;
  appendToLogFile(lines: string): Promise<Shortfall | undefined>;
  gatherMetrics(): Promise<Family[][]>;
  /** Each remote bundle has been activated. */
  noteBundlesReady(): void;
  /** This worker has found a new version of a remote bundle. */
  noteNewBundle(name: string): void;
  /** This worker has been sent SIGTERM. */
  retire(): void;
};
