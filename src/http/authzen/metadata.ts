import type { FastifyRequest } from 'fastify';
import type { PlainObject } from '../../value/value.js';
import { ApiError } from '../errors.js';
import { splitTarget } from '../target.js';

export const METADATA_URL = '/.well-known/authzen-configuration';
export const EVALUATION_URL = '/access/v1/evaluation';
export const EVALUATIONS_URL = '/access/v1/evaluations';

/** Clients check that the identifier is the one that they asked for, so it ends in any tenant of the URL. */
export function metadataFor(request: FastifyRequest, publicUrl: string | undefined): PlainObject {
  const base = publicUrl ?? originOf(request);
  const tenant = splitTarget(request.url).path.replace(/^(\/[^/]*){2}/, '');
  return {
    policy_decision_point: tenant === '' ? base : /^\w+:\/\/[^/]+/.exec(base)![0] + tenant,
    access_evaluation_endpoint: base + EVALUATION_URL,
    access_evaluations_endpoint: base + EVALUATIONS_URL,
  };
}

function originOf({ protocol, host }: FastifyRequest): string {
  const origin = `${protocol}://${host}`;
  if (/^[\w.:[\]-]+$/.test(host) && URL.canParse(origin)) return origin;
  throw new ApiError('invalid_parameter', 'the Host header is malformed');
}
