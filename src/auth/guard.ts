import type { IncomingHttpHeaders } from 'node:http';
import type { Caller } from '../models/model.js';
import { SettingsError } from '../settings/setting.js';
import { type AccessState, classifyAccess } from './access-state.js';
import { AccessError, type Credential } from './credential.js';
import { isFromForeignPage } from './origin.js';
import type { AuthSettings } from './settings.js';
import { loadTokens } from './tokens.js';

/** `read` is decisions and status; `export`, source and whole documents; `change`, data; `admin`, policy. */
export type Action = 'read' | 'export' | 'change' | 'admin';

const ANYONE: Caller = { mayDelegate: true };

/** Says who is calling, and whether they may. */
export class Guard {
  readonly state: AccessState;
  readonly #credentials: readonly Credential[];
  readonly #delegates: ReadonlySet<string>;

  constructor(settings: AuthSettings) {
    this.#credentials = settings.tokensFile === undefined ? [] : [loadTokens(settings.tokensFile)];
    this.#delegates = new Set(settings.delegates);
    const hasCredentials = this.#credentials.length > 0;
    if (settings.authentication === 'token' && !hasCredentials)
      throw new SettingsError('--authentication=token needs --tokens-file');
    this.state = classifyAccess({
      hasCredentials,
      hasAccessPolicy: false,
      mayRunOpen: settings.unauthenticated || settings.authentication === 'off',
    });
  }

  /** Throws an `AccessError` unless the sender of these headers may take the action. */
  admit(headers: IncomingHttpHeaders, action: Action): Caller {
    if (this.state === 'Open') {
      if ((action === 'change' || action === 'admin') && isFromForeignPage(headers))
        throw new AccessError('forbidden', 'a web page of another origin may not write to this server');
      return ANYONE;
    }
    const actor = this.#identify(headers);
    if (action !== 'read') {
      throw new AccessError(
        'forbidden',
        `the action "${action}" needs an access policy (--access-policy), and none is configured`,
      );
    }
    return { actor, mayDelegate: this.#delegates.has(actor) };
  }

  #identify(headers: IncomingHttpHeaders): string {
    for (const credential of this.#credentials) {
      const actor = credential.identify(headers);
      if (actor !== undefined) return actor;
    }
    const fault = headers.authorization === undefined ? 'missing' : 'invalid';
    throw new AccessError(
      'unauthorized',
      `${fault} credentials: send a valid token as "Authorization: Bearer"`,
    );
  }
}
