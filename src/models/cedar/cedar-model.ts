import type * as Cedar from '@cedar-policy/cedar-wasm/nodejs';
import { lookupPath } from '../../value/lookup.js';
import type { PlainObject, Value } from '../../value/value.js';
import type { Model, ModelDecision } from '../model.js';
import { MODEL_PATHS } from '../paths.js';
import { defineModel, isAbsent, optionalObject, ShapeError } from '../shape.js';
import type { CedarRequest } from './authorizer.js';
import { EntityIndex } from './entities.js';
import { CedarFailure, describeError } from './library.js';
import type { CedarPolicySet } from './policy-set.js';
import { parseUid, readUid, type Uid } from './uid.js';
import { checkPassable } from './values.js';

/** `cedar/access`, for one revision of the data: it indexes the stored entities when it first needs them. */
export function createCedarModel(policies: CedarPolicySet | undefined): Model {
  let stored: EntityIndex | undefined;
  const storedEntities = (data: PlainObject): EntityIndex =>
    (stored ??= new EntityIndex(lookupPath(data, ['cedar', 'entities']), 'data.cedar.entities'));

  return defineModel(
    MODEL_PATHS.cedar,
    (input, { data }) => {
      const principal = requiredUid(input.principal, 'input.principal');
      const action = requiredUid(input.action, 'input.action');
      const resource = requiredUid(input.resource, 'input.resource');
      const context = optionalObject(input.context, 'input.context') ?? {};
      checkPassable(context, 'input.context');
      if (!policies) return decision('no_policy', 'no Cedar policy is loaded');

      const index = isAbsent(input.entities)
        ? storedEntities(data)
        : new EntityIndex(input.entities, 'input.entities');
      const entities = index.reachableFrom([principal, action, resource], context, policies.reach);
      return authorize(policies, {
        principal,
        action,
        resource,
        context,
        entities,
      } as unknown as CedarRequest);
    },
    () => ({ errors: [], policies: [] }),
  );
}

function requiredUid(value: Value | undefined, field: string): Uid {
  const uid = typeof value === 'string' ? parseUid(value) : readUid(value);
  if (!uid) throw new ShapeError(field, 'an entity reference, {type, id}');
  checkPassable(uid.id, field);
  return uid;
}

function authorize({ authorizer, effects }: CedarPolicySet, request: CedarRequest): ModelDecision {
  try {
    const answer = authorizer.authorize(request);
    if (answer.type === 'success') return interpret(answer.response, effects);
    return decision('invalid_input', answer.errors.map(describeError).join('; '));
  } catch (error) {
    // A deny, not an error: input can cause this, and must not gain access where the fail mode is open.
    if (error instanceof CedarFailure) return decision(error.code, error.message);
    throw error;
  }
}

function interpret(
  { decision: result, diagnostics }: Cedar.Response,
  effects: CedarPolicySet['effects'],
): ModelDecision {
  const deciding = diagnostics.reason.toSorted();
  const errors = diagnostics.errors
    .map(({ policyId, error }) => ({ policy: policyId, message: describeError(error) }))
    .toSorted((a, b) => (a.policy < b.policy ? -1 : 1));
  if (result === 'deny' && deciding.length > 0)
    return decision('forbidden', 'a forbid policy applies', deciding, errors);
  const failedForbids = errors.map(({ policy }) => policy).filter((id) => effects.get(id) !== 'permit');
  if (failedForbids.length > 0) {
    return decision('forbid_failed', 'a forbid policy could not be evaluated', failedForbids, errors);
  }
  if (result === 'allow') return decision('permitted', 'a permit policy applies', deciding, errors);
  return decision('no_permit', 'no permit policy applies', [], errors);
}

function decision(
  code: string,
  reason: string,
  policies: string[] = [],
  errors: PlainObject[] = [],
): ModelDecision {
  return { allow: code === 'permitted', code, errors, policies, reason };
}
