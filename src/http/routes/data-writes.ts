import type { FastifyInstance, FastifyReply } from 'fastify';
import type { Path } from '../../decision/path.js';
import type { Snapshot } from '../../state/snapshot.js';
import { deleteData, patchData, putData } from '../../state/writes/data-writes.js';
import { withTarget } from '../data-target.js';
import { handlerMetrics } from '../decision-reply.js';
import { readJsonText, type TextRequest } from '../input.js';
import { sendJson } from '../reply.js';
import type { Services } from '../services.js';
import { isOn, parametersOf } from '../target.js';

/** Resolves to `undefined` if a condition kept it from writing. */
type Write = (request: TextRequest, path: Path) => Promise<Snapshot | undefined>;

/** The writing half of OPA's Data API. */
export async function dataWriteRoutes(app: FastifyInstance, { state, settings }: Services): Promise<void> {
  const put: Write = (request, path) =>
    putData(state.holder.writerFor(request.caller), path, readJsonText(request, settings), {
      onlyIfAbsent: request.headers['if-none-match'] === '*',
    });
  const patch: Write = (request, path) =>
    patchData(state.holder.writerFor(request.caller), path, readJsonText(request, settings));
  const remove: Write = (request, path) => deleteData(state.holder.writerFor(request.caller), path);

  const options = {
    bodyLimit: settings.maxDataSize,
    config: { action: 'change', bodyLimitFlag: '--max-data-size' },
  } as const;
  for (const url of ['/v1/data', '/v1/data/*']) {
    app.put(url, options, handlerOf(put));
    app.patch(url, options, handlerOf(patch));
  }
  app.delete('/v1/data/*', { config: { action: 'change' } }, handlerOf(remove));
}

function handlerOf(write: Write): (request: TextRequest, reply: FastifyReply) => unknown {
  return withTarget(async (request, reply, { segments, pretty }) => {
    const started = performance.now();
    if (!(await write(request, segments))) return reply.code(304).send();
    if (!isOn(parametersOf(request.url), 'metrics')) return reply.code(204).send();
    sendJson(reply, { metrics: handlerMetrics(started) }, pretty);
    return reply;
  });
}
