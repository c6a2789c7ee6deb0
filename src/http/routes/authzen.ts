import type { FastifyError, FastifyInstance, FastifyReply } from 'fastify';
import { printJson } from '../../value/print-json.js';
import type { PlainObject } from '../../value/value.js';
import { EVALUATION_URL, EVALUATIONS_URL, METADATA_URL, metadataFor } from '../authzen/metadata.js';
import { inputOf, readEvaluations } from '../authzen/request.js';
import { messageFor, verdictOf } from '../authzen/response.js';
import { runBatch } from '../batch-run.js';
import { explainBodyError, sentContentType } from '../body.js';
import { ApiError, sendError } from '../errors.js';
import { readObject, type TextRequest } from '../input.js';
import { sendJson, sendJsonText, whenReady } from '../reply.js';
import type { Services } from '../services.js';

const JSON_TYPE = /^application\/json\s*(;|$)/i;

/** The OpenID AuthZEN Authorization API 1.0, without its search endpoints. */
export async function authzenRoutes(app: FastifyInstance, services: Services): Promise<void> {
  const { decider, log, settings } = services;
  const asked = { path: settings.authzenPath, strictBuiltinErrors: false };

  function readRequest(request: TextRequest): PlainObject {
    if (!JSON_TYPE.test(sentContentType(request) ?? ''))
      throw new ApiError('invalid_parameter', 'the content type must be application/json');
    return readObject(request, settings);
  }

  function answerOne(request: TextRequest, reply: FastifyReply, body: PlainObject): void {
    const question = {
      ...asked,
      input: inputOf(body),
      inputKey: `authzen=${request.body}`,
      caller: request.caller,
    };
    whenReady(reply, decider.decide(question), (decision) => sendJson(reply, verdictOf(decision)));
  }

  function answerMany(request: TextRequest, reply: FastifyReply, body: PlainObject): void {
    const { items, stopsAfter } = readEvaluations(body);
    if (items.length === 0) return answerOne(request, reply, body);
    let isSettled = false;
    const run = runBatch(request, services, {
      items,
      isSequential: stopsAfter !== undefined,
      isSettled: () => isSettled,
      questionOf: (item) => ({ ...asked, input: inputOf(item, body) }),
      print(outcome) {
        const verdict = verdictOf(outcome);
        isSettled = verdict.decision === stopsAfter;
        return printJson(verdict);
      },
    });
    whenReady(reply, run, ({ printed }) => sendJsonText(reply, `{"evaluations":[${printed.join()}]}`));
  }

  app.setErrorHandler<FastifyError>((error, _request, reply) =>
    sendError(reply, explainBodyError(error, reply), log, messageFor),
  );
  app.addHook('onSend', ({ headers }, reply, _payload, done) => {
    if (headers['x-request-id'] !== undefined) reply.header('x-request-id', headers['x-request-id']);
    done();
  });
  const options = { config: { action: 'read' } } as const;
  app.post(EVALUATION_URL, options, (request: TextRequest, reply) =>
    answerOne(request, reply, readRequest(request)),
  );
  app.post(EVALUATIONS_URL, options, (request: TextRequest, reply) =>
    answerMany(request, reply, readRequest(request)),
  );
  for (const url of [METADATA_URL, `${METADATA_URL}/*`])
    app.get(url, options, (request, reply) => sendJson(reply, metadataFor(request, settings.authzenUrl)));
}
