import type { IncomingHttpHeaders } from 'node:http';
import type { Logger } from 'pino';
import { canonicalIdentity } from '../models/identity.js';
import type { Caller } from '../models/model.js';
import { SettingsError } from '../settings/setting.js';
import { type AccessState, classifyAccess } from './access-state.js';
import { AccessError, type Credential, identifyActor } from './credential.js';
import { loadCredentials } from './credentials.js';
import { isFromForeignPage } from './origin.js';
import type { AuthSettings } from './settings.js';

/** `read` is decisions and status; `export`, source and whole documents; `change`, data; `admin`, policy. */
export type Action = 'read' | 'export' | 'change' | 'admin';

const ANYONE: Caller = { mayDelegate: true };

type Log = Pick<Logger, 'info' | 'warn'>;

/** Says who is calling, and whether they may. */
export class Guard {
  readonly state: AccessState;
  readonly #credentials: readonly Credential[];
  readonly #delegates: ReadonlySet<string>;
  readonly #trustsAnyRequest: boolean;
  readonly #log: Log | undefined;

  constructor(settings: AuthSettings, log?: Log) {
    this.#credentials = loadCredentials(settings, (message) => log?.warn(message));
    this.#delegates = new Set(settings.delegates.map(canonicalIdentity));
    this.#log = log;
    const hasCredentials = this.#credentials.length > 0;
    this.#trustsAnyRequest = !hasCredentials || settings.devIdentity !== undefined;
    if (settings.authentication === 'token' && !hasCredentials)
      throw new SettingsError('--authentication=token needs --tokens-file, --jwks-url or --iap-audience');
    this.state = classifyAccess({
      hasCredentials,
      hasAccessPolicy: false,
      mayRunOpen: settings.unauthenticated || settings.authentication === 'off',
    });
  }

  /** Fails with an `AccessError` unless the sender of these headers may take the action. */
  admit(headers: IncomingHttpHeaders, action: Action): Caller | Promise<Caller> {
    const caller = this.identify(headers, action === 'change' || action === 'admin');
    if (caller instanceof Promise) return caller.then((known) => this.#authorize(known, action));
    return this.#authorize(caller, action);
  }

  /** Who sent these headers. For a route that has its own way to say whether they may. */
  identify(headers: IncomingHttpHeaders, isWrite: boolean): Caller | Promise<Caller> {
    // A browser adds a proxy's cookie to any page's request, so a credential does not show that the user meant it.
    if (isWrite && isFromForeignPage(headers, !this.#trustsAnyRequest))
      throw new AccessError('forbidden', 'a web page of another origin may not write to this server');
    if (this.state === 'Open') return ANYONE;
    const actor = identifyActor(this.#credentials, headers);
    return typeof actor === 'string' ? this.#callerOf(actor) : actor.then((name) => this.#callerOf(name));
  }

  #authorize(caller: Caller, action: Action): Caller {
    if (this.state === 'Open' || action === 'read') return caller;
    throw new AccessError(
      'forbidden',
      `the action "${action}" needs an access policy (--access-policy), and none is configured`,
    );
  }

  #callerOf(actor: string): Caller {
    const log = this.#log;
    const mayDelegate = this.#delegates.has(canonicalIdentity(actor));
    if (!mayDelegate || !log) return { actor, mayDelegate };
    const onDelegation = (named: string): void =>
      log.info({ caller: actor, actor: named }, 'Asked on behalf of another.');
    return { actor, mayDelegate, onDelegation };
  }
}
