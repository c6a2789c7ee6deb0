import { RoleDirectory, type Role } from '../models/docstore/roles.js';
import { decideCall, type RepoCall } from '../models/docstore/table.js';
import type { Caller } from '../models/model.js';
import type { Entry, State } from '../state/state.js';
import type { StoredState } from '../state/store/stored-state.js';
import { GateError } from './errors.js';

interface VisitOptions {
  readonly state: Pick<State, 'current' | 'write'>;
  readonly bootstrapAdmin: string | undefined;
  readonly call: RepoCall;
  readonly caller: Caller;
  /** The caller, or whom a delegate named, in canonical spelling. */
  readonly actor: string | undefined;
}

/** A call that the role table has allowed. Nothing of a repository is read or written without one. */
export class Visit {
  readonly repo: string;
  readonly actor: string | undefined;
  readonly role: Role | undefined;
  /** The revision on which the call was allowed. */
  readonly stored: StoredState;
  readonly roles: RoleDirectory;
  readonly #options: VisitOptions;

  /** Throws unless the call is allowed. */
  constructor(options: VisitOptions) {
    this.#options = options;
    this.repo = options.call.repo;
    this.actor = options.actor;
    this.stored = options.state.current.stored;
    this.roles = new RoleDirectory(this.stored, options.bootstrapAdmin);
    this.role = this.#authorize(this.roles);
  }

  /** Asks the table again, on the revision that the write follows: the role may have gone while it waited. */
  async write(plan: (stored: StoredState, roles: RoleDirectory) => readonly Entry[]): Promise<void> {
    await this.#options.state.write(({ stored }) => {
      const roles = new RoleDirectory(stored, this.#options.bootstrapAdmin);
      this.#authorize(roles);
      return plan(stored, roles);
    });
  }

  #authorize(roles: RoleDirectory): Role | undefined {
    const { call, caller, actor } = this.#options;
    const { allow, reason, role } = decideCall(roles, actor, call);
    // On an open server, naming an actor puts that actor's role in force, once the repository has any roles.
    const isOpen = caller.actor === undefined && caller.mayDelegate;
    if (allow || (isOpen && (actor === undefined || roles.grantsIn(call.repo).length === 0)))
      return role ?? undefined;
    throw new GateError('forbidden', reason);
  }
}
