import type { FastifyInstance, FastifyReply } from 'fastify';
import { Decision } from '../../decision/decision.js';
import { fieldOf } from '../../value/envelope.js';
import { ownValue, setOwn, sortedKeys } from '../../value/object.js';
import { parseJson } from '../../value/parse-json.js';
import { printJson, quoteJson } from '../../value/print-json.js';
import { isPlainObject, type PlainObject, type Value } from '../../value/value.js';
import { runBatch } from '../batch-run.js';
import { type DataTarget, withTarget } from '../data-target.js';
import { handlerMetrics, printDecision } from '../decision-reply.js';
import { ApiError } from '../errors.js';
import { readObject, type TextRequest } from '../input.js';
import { sendJson, sendJsonText } from '../reply.js';
import type { Services } from '../services.js';

/** Many inputs for one path, in the form that OPA's clients send. */
export async function batchRoutes(app: FastifyInstance, services: Services): Promise<void> {
  async function answer(
    request: TextRequest,
    reply: FastifyReply,
    target: DataTarget,
  ): Promise<FastifyReply> {
    const started = performance.now();
    const { inputs, common } = readBatch(readObject(request, services.settings));
    const { path, strictBuiltinErrors } = target;
    const itemTarget = { ...target, pretty: false };
    const ids = sortedKeys(inputs);
    const failed = new Set<string>();
    const { batch, printed } = await runBatch(request, services, {
      items: ids,
      questionOf: (id) => ({ path, strictBuiltinErrors, input: merge(common, inputs[id]!) ?? undefined }),
      print(outcome, id) {
        if (outcome instanceof Decision) return printDecision(outcome, itemTarget, undefined, undefined);
        failed.add(id);
        return printJson(outcome.body);
      },
    });

    const status = failed.size === 0 ? 200 : failed.size === ids.length ? 500 : 207;
    const responses = ids.map((id, at) => {
      const fields: PlainObject = status === 207 ? { http_status_code: failed.has(id) ? '500' : '200' } : {};
      return `${quoteJson(id)}:${withFields(fields, printed[at]!)}`;
    });
    const envelope: PlainObject = {};
    if (batch.id !== undefined) envelope.batch_decision_id = batch.id;
    if (target.metrics) envelope.metrics = handlerMetrics(started);
    const json = withFields(envelope, `{"responses":{${responses.join()}}}`);
    if (target.pretty) sendJson(reply.code(status), parseJson(json, Infinity), true);
    else sendJsonText(reply.code(status), json);
    return reply;
  }

  app.post('/v1/batch/data', { config: { action: 'export' } }, withTarget(answer));
  app.post('/v1/batch/data/*', { config: { action: 'read' } }, withTarget(answer));
}

function readBatch(body: PlainObject): { inputs: PlainObject; common: PlainObject | undefined } {
  const inputs = fieldOf(body, 'inputs');
  const common = fieldOf(body, 'common_input') ?? undefined;
  if (!isPlainObject(inputs))
    throw new ApiError('invalid_parameter', "'inputs' must be an object that maps each id to its input");
  if (common !== undefined && !isPlainObject(common))
    throw new ApiError('invalid_parameter', "'common_input' must be an object");
  return { inputs, common };
}

/** Objects merge at every depth. Anywhere else, the item's value wins. */
function merge(common: Value | undefined, own: Value): Value {
  if (!isPlainObject(common) || !isPlainObject(own)) return own;
  const merged = { ...common };
  for (const key of Object.keys(own)) setOwn(merged, key, merge(ownValue(common, key), own[key]!));
  return merged;
}

/** Puts fields at the start of an object that is already printed. */
function withFields(fields: PlainObject, json: string): string {
  const start = printJson(fields);
  if (start === '{}') return json;
  return json === '{}' ? start : `${start.slice(0, -1)},${json.slice(1)}`;
}
