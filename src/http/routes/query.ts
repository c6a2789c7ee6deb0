import type { FastifyInstance, FastifyReply } from 'fastify';
import type { AdHocQuestion } from '../../decision/decision.js';
import { CompileError } from '../../rego/errors.js';
import type { Value } from '../../value/value.js';
import { fieldOf } from '../../value/envelope.js';
import { dataTargetOf } from '../data-target.js';
import { printDecision } from '../decision-reply.js';
import { ApiError } from '../errors.js';
import { readObject, type TextRequest } from '../input.js';
import { sendJsonText } from '../reply.js';
import type { Services } from '../services.js';
import { parametersOf } from '../target.js';

type Given = Pick<AdHocQuestion, 'text' | 'input'>;

/** OPA's Query API. */
export async function queryRoutes(app: FastifyInstance, { decider, settings }: Services): Promise<void> {
  async function handler(request: TextRequest, reply: FastifyReply): Promise<FastifyReply> {
    const started = performance.now();
    const target = { ...dataTargetOf(request.url), provenance: false };
    const { text, input } = request.method === 'GET' ? fromUrl(request) : fromBody(request, settings);
    // A client's mistake, but this is the reply that clients of OPA know.
    if (text.trim() === '') throw new ApiError('internal_error', 'cannot evaluate empty query');
    const timing = target.metrics ? { started, parsed: performance.now() } : undefined;
    const decision = await decider
      .query({ text, input, version: settings.v0Compatible ? 0 : 1, caller: request.caller })
      .catch(refuseBadQuery);
    sendJsonText(reply, printDecision(decision, target, timing, undefined));
    return reply;
  }

  app.route({ method: ['GET', 'POST'], url: '/v1/query', config: { action: 'export' }, handler });
}

function fromUrl({ url }: TextRequest): Given {
  const text = parametersOf(url).getAll('q').at(-1);
  if (text === undefined) throw new ApiError('invalid_parameter', "missing parameter 'q'");
  return { text, input: undefined };
}

function fromBody(request: TextRequest, settings: Services['settings']): Given {
  const body = readObject(request, settings);
  const field = (name: 'query' | 'input'): Value | undefined =>
    request.judgedBody === undefined ? fieldOf(body, name) : body[name];
  const text = field('query') ?? '';
  if (typeof text !== 'string') throw new ApiError('invalid_parameter', "'query' must be a string");
  return { text, input: field('input') ?? undefined };
}

function refuseBadQuery(error: unknown): never {
  if (!(error instanceof CompileError)) throw error;
  const stage = error.code === 'rego_parse_error' ? 'parsing' : 'compiling';
  throw new ApiError('invalid_parameter', `error(s) occurred while ${stage} query`, error.problems);
}
