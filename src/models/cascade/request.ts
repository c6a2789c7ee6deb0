import type { PlainObject } from '../../value/value.js';
import { optionalBoolean, optionalObject, optionalString, ShapeError } from '../shape.js';
import { type Chain, readChain, splitPath } from './place.js';
import { ADMIN, CREATE, DELETE, READ, type Verbs, WRITE } from './verbs.js';

/** One verb that the user needs on one path. */
export interface Need {
  /** Undefined for an unknown action or operation. */
  readonly verb: Verbs | undefined;
  readonly segments: readonly string[];
  readonly chain: Chain | undefined;
}

export interface CascadeRequest {
  readonly email: string;
  readonly isActiveAdmin: boolean;
  readonly makesFolder: boolean;
  /** The path's need, then the destination's for a move. */
  readonly needs: readonly [Need] | readonly [Need, Need];
}

const VERB_OF_ACTION = new Map([
  ['read', READ],
  ['write', WRITE],
  ['create', CREATE],
  ['delete', DELETE],
  ['admin', ADMIN],
]);

const VERB_OF_OPERATION = new Map([
  ['delete', DELETE],
  ['mkdir', CREATE],
  ['move', WRITE],
]);

export function readRequest(input: PlainObject): CascadeRequest {
  const user = optionalObject(input.user, 'input.user');
  const operation = optionalString(input.operation, 'input.operation');
  const need: Need = {
    verb: readVerb(input, operation),
    segments: splitPath(optionalString(input.path, 'input.path') ?? ''),
    chain: readChain(input.policy_chain, 'input.policy_chain'),
  };
  return {
    email: optionalString(user?.email, 'input.user.email') ?? '',
    isActiveAdmin: user?.is_active_admin === true,
    makesFolder: operation === 'mkdir',
    needs: operation === 'move' ? [need, readDestination(input)] : [need],
  };
}

function readVerb(input: PlainObject, operation: string | undefined): Verbs | undefined {
  if (operation === 'put') return optionalBoolean(input.exists, 'input.exists') ? WRITE : CREATE;
  if (operation) return VERB_OF_OPERATION.get(operation);
  return VERB_OF_ACTION.get(optionalString(input.action, 'input.action') || 'read');
}

function readDestination({ destination, destination_chain }: PlainObject): Need {
  if (typeof destination !== 'string' || destination === '')
    throw new ShapeError('input.destination', 'a path');
  return {
    verb: CREATE,
    segments: splitPath(destination),
    chain: readChain(destination_chain, 'input.destination_chain'),
  };
}
