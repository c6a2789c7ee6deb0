import type { IncomingHttpHeaders } from 'node:http';
import type { Socket } from 'node:net';
import type { Logger } from 'pino';
import { canonicalIdentity } from '../models/identity.js';
import type { Caller } from '../models/model.js';
import { SettingsError } from '../settings/setting.js';
import type { Snapshot } from '../state/snapshot.js';
import type { WriteAction } from '../state/writes/writer.js';
import { type AccessState, classifyAccess } from './access-state.js';
import { limitsOf } from './actor-limits.js';
import { clientCertificates, peerOf } from './client-certificate.js';
import { AccessError, type Credential, identifyActor } from './credential.js';
import { loadCredentials } from './credentials.js';
import { isFromForeignPage } from './origin.js';
import type { AuthSettings } from './settings.js';
import { SystemAuthz } from './system-authz.js';

/** `read` is decisions and status; `export`, source and whole documents; `change`, data; `admin`, policy. */
export type Action = 'read' | 'export' | WriteAction;

export const NOBODY: Caller = { mayDelegate: false };
const ANYONE: Caller = { mayDelegate: true };

type Log = Pick<Logger, 'info' | 'warn'>;

export const isWriteAction = (action: unknown): boolean => action === 'change' || action === 'admin';

/** Says who is calling, and whether they may. */
export class Guard {
  readonly state: AccessState;
  readonly limits: ReturnType<typeof limitsOf>;
  /** Given if `system.authz` is the access policy. */
  readonly systemAuthz: SystemAuthz | undefined;
  readonly #settings: AuthSettings;
  readonly #delegates: ReadonlySet<string>;
  readonly #log: Log | undefined;
  readonly #credentials: readonly Credential[];
  readonly #hasTokens: boolean;

  constructor(settings: AuthSettings, log?: Log) {
    const { accessPolicy, authentication, authorization } = settings;
    this.#settings = settings;
    this.#delegates = new Set(settings.delegates.map(canonicalIdentity));
    this.#log = log;
    this.#credentials = loadCredentials(settings, (message) => log?.warn(message));
    this.#hasTokens = this.#credentials.some((credential) => credential !== clientCertificates);
    this.limits = limitsOf(settings);
    if (authorization === 'basic') this.systemAuthz = new SystemAuthz(settings.authorizationDecision);

    if (this.systemAuthz && accessPolicy !== undefined)
      throw new SettingsError('--access-policy and --authorization=basic are alternatives: give one');
    if (authentication === 'token' && !this.#hasTokens && !this.systemAuthz)
      throw new SettingsError(
        '--authentication=token needs --tokens-file, --jwks-url, --iap-audience or --authorization=basic',
      );
    const hasCredentials = this.#credentials.length > 0;
    if (accessPolicy !== undefined && !hasCredentials)
      log?.warn(
        '--access-policy is set and no credentials are, so no caller has a name and all are refused.',
      );
    this.state = classifyAccess({
      hasCredentials,
      hasAccessPolicy: accessPolicy !== undefined || this.systemAuthz !== undefined,
      mayRunOpen: settings.unauthenticated || authentication === 'off',
    });
  }

  /** Whether bearer tokens mean nothing to the server, and go to `system.authz` as they are. */
  get passesTokensOn(): boolean {
    return this.#settings.authentication === 'token' && !this.#hasTokens;
  }

  /** Reads the tokens file again. If it is not valid this throws, and nothing changes. */
  reloadCredentials(): void {
    for (const credential of this.#credentials) credential.reload?.();
  }

  /** Who sent these headers, on this connection. Fails with an `AccessError` if that matters and is not known. */
  identify(headers: IncomingHttpHeaders, isWrite: boolean, socket?: Socket): Caller | Promise<Caller> {
    if (isWrite) this.#refuseForeignPage(headers);
    if (this.state === 'Open') return ANYONE;
    if (this.#credentials.length === 0)
      throw new AccessError(
        'unauthorized',
        'this needs an actor, and the server has no credentials to tell one by',
      );
    const actor = identifyActor(this.#credentials, headers, socket);
    return typeof actor === 'string' ? this.#callerOf(actor) : actor.then((name) => this.#callerOf(name));
  }

  /** As `identify`, but if the server checks no tokens itself, `system.authz` gets to judge a caller with no name. */
  identifyForAuthz(headers: IncomingHttpHeaders, isWrite: boolean, socket: Socket): Caller | Promise<Caller> {
    if (this.#hasTokens || peerOf(socket)?.subject) return this.identify(headers, isWrite, socket);
    if (isWrite) this.#refuseForeignPage(headers);
    return NOBODY;
  }

  /** Throws an `AccessError` unless the caller may take the action on this snapshot. */
  authorize(caller: Caller, action: Action, snapshot: Snapshot): void {
    if (this.state === 'Open' || this.systemAuthz?.hasAdmitted(caller, action)) return;
    const { actor } = caller;
    if (this.systemAuthz)
      throw new AccessError('unauthorized', `system.authz has not allowed this ${action}`);
    if (!actor) throw new AccessError('unauthorized', `the action "${action}" needs an actor`);
    if (this.state === 'DefaultDeny') {
      if (action === 'read') return;
      throw new AccessError(
        'forbidden',
        `the action "${action}" needs an access policy (--access-policy), and none is configured`,
      );
    }
    // The server has no branches, so it names none.
    const decision = snapshot.modelPolicies.accessPolicy?.decide({ actor, action });
    if (decision?.allow) return;
    throw new AccessError(
      'forbidden',
      `the access policy denies "${action}" to ${JSON.stringify(actor)}: ${decision?.reason ?? 'it is not loaded'}`,
    );
  }

  /** A browser adds a proxy's cookie to any page's request, so a credential does not show that the user meant it. */
  #refuseForeignPage(headers: IncomingHttpHeaders): void {
    const asksForCredentials = this.#credentials.length > 0 && this.#settings.devIdentity === undefined;
    if (isFromForeignPage(headers, asksForCredentials))
      throw new AccessError('forbidden', 'a web page of another origin may not write to this server');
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
