import { randomBytes } from 'node:crypto';
import type { Position } from '../../rego/errors.js';
import type { Host } from '../../rego/runtime/context.js';
import type { Network } from '../../rego/runtime/network.js';
import { mergeSettings } from '../../settings/merge.js';
import type { PlainObject } from '../../value/value.js';
import { createNetwork } from '../network/network.js';
import { type NetworkOptions, networkSettings } from '../network/settings.js';

/** Plain data, since each worker builds a host of its own from it. */
export interface HostSettings {
  readonly runtimeInfo: PlainObject;
  readonly network?: NetworkOptions;
}

export interface PrintedLine {
  readonly line: string;
  readonly location: Position | undefined;
}

const MAX_PRINTED_LINES = 10_000;
const MAX_PRINTED_LENGTH = 2 ** 24;
const DROPPED = '(further lines were dropped)';
const NS_PER_MS = 1_000_000n;

/** The real world. It holds printed lines back, since a run that is repeated must not print twice. */
export class SystemHost implements Host {
  readonly network: Network;
  readonly #settings: HostSettings;
  #printed: PrintedLine[] | undefined;
  #printedLength = 0;

  constructor(settings: HostSettings) {
    this.#settings = settings;
    this.network = createNetwork(settings.network ?? mergeSettings(networkSettings));
  }

  nowNs(): bigint {
    return BigInt(Date.now()) * NS_PER_MS;
  }

  randomBytes(count: number): Uint8Array {
    return randomBytes(count);
  }

  runtimeInfo(): PlainObject {
    return this.#settings.runtimeInfo;
  }

  print(line: string, position: Position | undefined): void {
    const printed = (this.#printed ??= []);
    const location = position && { file: position.file, row: position.row, col: position.col };
    this.#printedLength += line.length;
    if (printed.length < MAX_PRINTED_LINES && this.#printedLength <= MAX_PRINTED_LENGTH)
      printed.push({ line, location });
    else if (printed.at(-1)?.line !== DROPPED) printed.push({ line: DROPPED, location });
  }

  /** The lines printed since the last call. */
  takePrinted(): PrintedLine[] | undefined {
    const printed = this.#printed;
    this.#printed = undefined;
    this.#printedLength = 0;
    return printed;
  }
}
