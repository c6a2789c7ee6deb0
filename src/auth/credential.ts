import type { IncomingHttpHeaders } from 'node:http';
import { PosternError } from '../value/errors.js';

/** One way for a caller to show who it is. */
export interface Credential {
  /** The actor, if the request carries a good credential of this kind. */
  identify(headers: IncomingHttpHeaders): string | undefined;
}

/** `unauthorized`: we do not know who is calling. `forbidden`: we do, and they may not. */
export class AccessError extends PosternError<'unauthorized' | 'forbidden'> {}

export function bearerTokenOf({ authorization = '' }: IncomingHttpHeaders): string | undefined {
  return /^bearer +(\S+)$/i.exec(authorization)?.[1];
}
