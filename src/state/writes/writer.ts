import type { Caller } from '../../models/model.js';
import type { DataVersion } from '../../value/data-version.js';
import type { Edition } from '../edition.js';
import type { StateSettings } from '../settings.js';
import type { Snapshot } from '../snapshot.js';
import type { Change } from '../store/store.js';
import type { Overlay } from './overlay.js';

/** `change` writes data, and `admin` policies. */
export type WriteAction = 'change' | 'admin';

/** Throws unless the caller may take the action on this snapshot. */
export type Authorize = (caller: Caller, action: WriteAction, snapshot: Snapshot) => void;

/** What a write commits. `data` is given if the changes edit it. */
export interface Proposal {
  readonly changes: readonly Change[];
  readonly data?: DataVersion;
}

export type Plan = (edition: Edition, overlay: Overlay) => Proposal | Promise<Proposal>;

/** The only way to write data and policies: as some caller, who is judged when the write's turn comes. */
export interface Writer {
  readonly settings: StateSettings;
  /** As `State.write`. */
  commit(action: WriteAction, plan: Plan): Promise<Snapshot>;
}
