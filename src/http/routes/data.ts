import type { FastifyInstance, FastifyReply } from 'fastify';
import type { Decision } from '../../decision/decision.js';
import { closestAbove, type Path } from '../../decision/path.js';
import type { Warning } from '../../engines/engine.js';
import { describePath } from '../../rego/check/rule-tree.js';
import { type DataTarget, dataTargetOf, withTarget } from '../data-target.js';
import { printDecision, warningFor } from '../decision-reply.js';
import { ApiError } from '../errors.js';
import {
  type KeyedInput,
  readBareInput,
  readInputParameter,
  readWrappedInput,
  type TextRequest,
} from '../input.js';
import { exactInputText } from '../input-text.js';
import { sendJson, sendJsonText, whenReady } from '../reply.js';
import type { Services } from '../services.js';

const MISSING_INPUT: Warning = { code: 'api_usage_warning', message: "'input' key missing from the request" };

/** The reading half of OPA's Data API. */
export async function dataRoutes(
  app: FastifyInstance,
  { decider, logging, settings }: Services,
): Promise<void> {
  function decide(
    request: TextRequest,
    target: DataTarget,
    { input, inputKey }: KeyedInput,
    inputText?: string,
  ): Decision | Promise<Decision> {
    const { path, strictBuiltinErrors } = target;
    return decider.decide({ path, input, inputKey, inputText, strictBuiltinErrors, caller: request.caller });
  }

  function answerWrapped(request: TextRequest, reply: FastifyReply, target: DataTarget): void {
    const started = target.metrics ? performance.now() : undefined;
    const isPost = request.method === 'POST';
    const given = isPost ? readWrappedInput(request, settings) : readInputParameter(target.input, settings);
    const timing = started === undefined ? undefined : { started, parsed: performance.now() };
    const warning = isPost && given.input === undefined ? MISSING_INPUT : undefined;
    const inputText = logging && isPost ? exactInputText(request, given.input) : undefined;
    whenReady(reply, decide(request, target, given, inputText), (decision) =>
      sendJsonText(reply, printDecision(decision, target, timing, warning)),
    );
  }

  function answerBare(request: TextRequest, reply: FastifyReply, target: DataTarget): void {
    // OPA ignores the parameter here.
    const lenient = target.strictBuiltinErrors ? { ...target, strictBuiltinErrors: false } : target;
    whenReady(reply, decide(request, lenient, readBareInput(request, settings)), (decision) => {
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
