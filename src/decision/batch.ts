import type { Router } from './router.js';

/** Holds the questions of one request to one snapshot. */
export interface Batch {
  readonly router: Router;
  /** Only while decisions are logged. */
  readonly id: string | undefined;
}
