import type { FastifyInstance, FastifyReply } from 'fastify';
import type { Decision } from '../../decision/decision.js';
import { closestAbove, type Path } from '../../decision/path.js';
import { describePath } from '../../rego/check/rule-tree.js';
import { decideWrapped } from '../data-decision.js';
import { type DataTarget, dataTargetOf, withTarget } from '../data-target.js';
import { warningFor } from '../decision-reply.js';
import { ApiError } from '../errors.js';
import { readBareInput, type TextRequest } from '../input.js';
import { sendJson, sendJsonText, whenReady } from '../reply.js';
import type { Services } from '../services.js';

/** The reading half of OPA's Data API. */
export async function dataRoutes(app: FastifyInstance, services: Services): Promise<void> {
  const { decider, settings } = services;

  function answerWrapped(request: TextRequest, reply: FastifyReply, target: DataTarget): void {
    whenReady(reply, decideWrapped(services, request, target), (json) => sendJsonText(reply, json));
  }

  function answerBare(request: TextRequest, reply: FastifyReply, target: DataTarget): void {
    const given = readBareInput(request, settings);
    // OPA ignores the parameter for strict errors here.
    const question = { ...given, path: target.path, strictBuiltinErrors: false, caller: request.caller };
    whenReady(reply, decider.decide(question), (decision) => {
      const { result } = decision;
      const warning = warningFor(decision, target);
      if (result === undefined) throw undefinedDocument(decision, target.path);
      // There is no envelope to carry it, and a fail-mode answer must not pass for an ordinary one.
      if (warning) reply.header('postern-warning', encodeURIComponent(warning.code.toWellFormed()));
      sendJson(reply, result, target.pretty);
    });
  }

  const versions = [
    { url: '/v1/data', method: ['GET', 'POST'], handler: withTarget(answerWrapped) },
    { url: '/v0/data', method: ['POST'], handler: withTarget(answerBare) },
  ];
  for (const { url, method, handler } of versions) {
    app.route({ method, url, config: { action: 'export' }, handler });
    app.route({ method, url: `${url}/*`, config: { action: 'read' }, handler });
  }
  app.post('/', { config: { action: 'read' } }, (request: TextRequest, reply) =>
    answerBare(request, reply, { ...dataTargetOf(request.url), path: settings.defaultDecision }),
  );
}

function undefinedDocument({ snapshot }: Decision, path: Path): ApiError {
  const isKnown = snapshot.rules.find(path) ?? closestAbove(snapshot.wasm, path);
  const state = isKnown ? 'undefined' : 'missing';
  return new ApiError('undefined_document', `document ${state}: ${describePath('data', path)}`);
}
