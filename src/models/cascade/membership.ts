import type { Email } from './email.js';
import type { Level } from './level.js';
import type { CascadeRules } from './rules.js';

const ROLE_PREFIX = '@role:';

/** Which principals stand for one user, on a walk from the root to the leaf. */
export class Membership {
  readonly #email: Email;
  readonly #addsUp: boolean;
  #roles: Set<string> | undefined;

  constructor(email: Email, rules: CascadeRules) {
    this.#email = email;
    this.#addsUp = rules.roles === 'union';
  }

  /** Takes in the role definitions of the next level down. */
  enter(level: Level): void {
    for (const { name, members, reset } of level.roles) {
      if (members.some((pattern) => this.#email.matches(pattern))) (this.#roles ??= new Set()).add(name);
      else if (reset || !this.#addsUp) this.#roles?.delete(name);
    }
  }

  forgetRoles(): void {
    this.#roles = undefined;
  }

  includes(principal: string): boolean {
    if (principal.startsWith(ROLE_PREFIX)) return this.#holds(principal.slice(ROLE_PREFIX.length));
    const isPattern = principal.includes('@') || principal.includes('*');
    return isPattern ? this.#email.matches(principal) : this.#holds(principal);
  }

  #holds(role: string): boolean {
    return this.#roles?.has(role) ?? false;
  }
}
