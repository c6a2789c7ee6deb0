import type { FastifyInstance } from 'fastify';
import { explanationDocument } from '../../decision/explain/explain.js';
import { sourcesOf } from '../../decision/explain/sources.js';
import { withTarget } from '../data-target.js';
import { readWrappedInput } from '../input.js';
import { sendJson } from '../reply.js';
import type { Services } from '../services.js';
import { isOn, parametersOf } from '../target.js';

/** A decision with its reasons, which quote the policies and the data. */
export async function explainRoutes(app: FastifyInstance, { decider, settings }: Services): Promise<void> {
  const handler = withTarget(async (request, reply, { path, strictBuiltinErrors, pretty }) => {
    const { input } = readWrappedInput(request, settings);
    const explained = await decider.explain({ path, input, strictBuiltinErrors, caller: request.caller });
    const { explanation, decision } = explained;
    const sources =
      isOn(parametersOf(request.url), 'sources') && sourcesOf(explanation.findings, decision.snapshot);
    sendJson(
      reply.preventCache(),
      { ...explanationDocument(explained), ...(sources && { sources }) },
      pretty,
    );
    return reply;
  });
  for (const url of ['/v1/explain', '/v1/explain/*'])
    app.post(url, { config: { action: 'export' } }, handler);
}
