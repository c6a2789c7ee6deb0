import type { FastifyInstance, FastifyReply } from 'fastify';
import type { SourceFile } from '../../rego/syntax/ast.js';
import { deletePolicy, policyNotFound, putPolicy } from '../../state/writes/policy-writes.js';
import { compareStrings } from '../../value/compare.js';
import type { PlainObject } from '../../value/value.js';
import { type DataTarget, withTarget } from '../data-target.js';
import { handlerMetrics } from '../decision-reply.js';
import type { TextRequest } from '../input.js';
import { sendJson } from '../reply.js';
import type { Services } from '../services.js';

/** OPA's Policy API, without the `ast` of a module. */
export async function policyRoutes(app: FastifyInstance, { state, settings }: Services): Promise<void> {
  function list(_request: TextRequest, reply: FastifyReply, { pretty }: DataTarget): void {
    const modules = [...state.current.modules].toSorted(([a], [b]) => compareStrings(a, b));
    sendJson(reply, { result: modules.map(([id, source]) => describePolicy(id, source)) }, pretty);
  }

  function get(_request: TextRequest, reply: FastifyReply, target: DataTarget): void {
    const id = idOf(target);
    const source = state.current.modules.get(id);
    if (!source) throw policyNotFound(id);
    sendJson(reply, { result: describePolicy(id, source) }, target.pretty);
  }

  app.get('/v1/policies', { config: { action: 'export' } }, withTarget(list));
  app.get('/v1/policies/*', { config: { action: 'export' } }, withTarget(get));
  app.put(
    '/v1/policies/*',
    {
      bodyLimit: settings.maxModuleSize,
      config: { action: 'admin', bodyLimitFlag: '--max-module-size', isBodySource: true },
    },
    handlerOf((request, id) => putPolicy(state.holder.writerFor(request.caller), id, request.body ?? '')),
  );
  app.delete(
    '/v1/policies/*',
    { config: { action: 'admin' } },
    handlerOf((request, id) => deletePolicy(state.holder.writerFor(request.caller), id)),
  );
}

function handlerOf(
  write: (request: TextRequest, id: string) => Promise<unknown>,
): (request: TextRequest, reply: FastifyReply) => unknown {
  return withTarget(async (request, reply, target) => {
    const started = performance.now();
    await write(request, idOf(target));
    sendJson(reply, target.metrics ? { metrics: handlerMetrics(started) } : {}, target.pretty);
    return reply;
  });
}

function idOf({ segments }: DataTarget): string {
  return segments.join('/');
}

function describePolicy(id: string, { text }: SourceFile): PlainObject {
  return { id, raw: text };
}
