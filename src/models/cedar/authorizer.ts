import type * as Cedar from '@cedar-policy/cedar-wasm/nodejs';
import { CedarFailure, type CedarLibrary, describeError, withCedar } from './library.js';

export type CedarRequest = Pick<
  Cedar.StatefulAuthorizationCall,
  'principal' | 'action' | 'resource' | 'context' | 'entities'
>;

export type Answer = { type: 'success' } | { type: 'failure'; errors: Cedar.DetailedError[] };
export type Success<Given extends Answer> = Extract<Given, { type: 'success' }>;

// Cedar can replace a parsed set but not drop one, so the slots of collected authorizers are used again.
const freeSlots: string[] = [];
const slotKeeper = new FinalizationRegistry<string>((slot) => freeSlots.push(slot));
let slotCount = 0;

/** A policy set and its schema, parsed once and kept inside Cedar. */
export class Authorizer {
  readonly #policies: Cedar.PolicySet;
  readonly #schema: string | undefined;
  readonly #slot = freeSlots.pop() ?? String(slotCount++);
  #parsedBy: CedarLibrary | undefined;

  constructor(policiesById: Record<string, Cedar.Policy>, schema: string | undefined) {
    this.#policies = { staticPolicies: policiesById };
    this.#schema = schema;
    slotKeeper.register(this, this.#slot);
  }

  /** What strict validation against the schema finds. With no schema there is nothing to find. */
  validate(): Cedar.ValidationError[] {
    const schema = this.#schema;
    if (schema === undefined) return [];
    const answer = withCedar((cedar) =>
      cedar.validate({ schema, policies: this.#policies, validationSettings: { mode: 'strict' } }),
    );
    return expectSuccess(answer).validationErrors;
  }

  authorize(request: CedarRequest): Cedar.AuthorizationAnswer {
    const hasSchema = this.#schema !== undefined;
    return withCedar((cedar) => {
      if (this.#parsedBy !== cedar) this.#parse(cedar);
      return cedar.statefulIsAuthorized({
        ...request,
        preparsedPolicySetId: this.#slot,
        preparsedSchemaName: hasSchema ? this.#slot : undefined,
        validateRequest: hasSchema,
      });
    });
  }

  #parse(cedar: CedarLibrary): void {
    expectSuccess(cedar.preparsePolicySet(this.#slot, this.#policies));
    if (this.#schema !== undefined) expectSuccess(cedar.preparseSchema(this.#slot, this.#schema));
    this.#parsedBy = cedar;
  }
}

/** For a call whose arguments have already been checked. */
export function expectSuccess<Given extends Answer>(answer: Given): Success<Given> {
  if (answer.type === 'success') return answer as Success<Given>;
  throw new CedarFailure(answer.errors.map(describeError).join('; '));
}
