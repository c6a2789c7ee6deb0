import type { FastifyInstance, FastifyReply } from 'fastify';
import { GateError } from '../../gate/errors.js';
import type { Verdict } from '../../gate/merge-gate.js';
import { Visit } from '../../gate/visit.js';
import { resolveActor } from '../../models/actor.js';
import { splitRepoUrl } from '../../models/docstore/target.js';
import { canonicalIdentity } from '../../models/identity.js';
import type { Caller } from '../../models/model.js';
import { requiredObject, ShapeError } from '../../models/shape.js';
import { CompileError } from '../../rego/errors.js';
import type { PlainObject } from '../../value/value.js';
import { ApiError } from '../errors.js';
import { readBareInput, type TextRequest } from '../input.js';
import { sendJson } from '../reply.js';
import { judgeLogged } from '../repos/logged.js';
import { findOperation, type Outcome } from '../repos/operations.js';
import type { Services } from '../services.js';
import { splitTarget } from '../target.js';

const METHODS = ['GET', 'HEAD', 'POST', 'PUT', 'PATCH', 'DELETE', 'OPTIONS'];

/** Roles and merge gates. One route takes them all, since the names of repositories and branches hold slashes. */
export async function repoRoutes(
  app: FastifyInstance,
  { repos, state, settings, log, logging }: Services,
): Promise<void> {
  async function serve(request: TextRequest): Promise<Outcome | void> {
    const { method } = request;
    const { path, query } = splitTarget(request.url);
    const target = splitRepoUrl(path);
    if (!target) throw new GateError('not_found', 'expected a path such as /repos/{name}/-/roles');
    const found = findOperation(method, target.path);
    const { fields, body } = readBody(request, settings);

    const named = fields.actor ?? new URLSearchParams(query).get('actor');
    const run = async (caller: Caller): Promise<Outcome | void> => {
      const actor = found?.operation.isDelegable ? resolveActor(named, caller, 'actor') : caller.actor;
      const visit = new Visit({
        state: state.holder,
        bootstrapAdmin: settings.bootstrapAdmin,
        call: { ...target, method, branch: fields.branch },
        caller,
        actor: actor && canonicalIdentity(actor),
      });
      if (!found) throw new GateError('not_found', `Postern does not serve ${method} ${target.path}`);
      return found.operation.run({ repos, visit, name: found.name, body });
    };
    if (!logging || !found?.operation.isDelegable) return run(request.caller);
    const logged = ['repos', ...target.repo.split('/'), '-', ...target.path.split('/')];
    return judgeLogged(
      logging.log,
      { snapshot: state.current, path: logged, input: fields, caller: request.caller },
      run,
    );
  }

  function logVerdict({ id, caller, url }: TextRequest, { policies, ...verdict }: Verdict): void {
    const failed = policies.flatMap(({ name, pass }) => (pass ? [] : name));
    const entry = { req_id: Number(id), req_path: splitTarget(url).path, caller: caller.actor };
    log.info({ ...entry, ...verdict, failed }, 'Merge gate decided.');
  }

  async function handler(request: TextRequest, reply: FastifyReply): Promise<FastifyReply> {
    const outcome = await serve(request).catch((error: unknown) => {
      if (
        error instanceof GateError &&
        (error.code === 'source_unreadable' || error.code === 'policy_failed')
      )
        log.warn({ req_id: Number(request.id), error: error.message }, 'Merge gate failed.');
      throw asApiError(error);
    });
    if (outcome?.verdict) logVerdict(request, outcome.verdict);
    reply.preventCache();
    if (outcome?.document) sendJson(reply.code(outcome.status ?? 200), outcome.document);
    else reply.code(204).send();
    return reply;
  }

  app.route({ method: METHODS, url: '/repos/*', config: { action: 'role' }, handler });
}

/** The role table looks at `fields` first. What is wrong with the body is only for a caller who has passed it. */
function readBody(
  request: TextRequest,
  settings: Services['settings'],
): { fields: PlainObject; body(): PlainObject } {
  try {
    const fields = requiredObject(readBareInput(request, settings).input, 'the body');
    return { fields, body: () => fields };
  } catch (error) {
    const body = (): never => {
      throw error;
    };
    return { fields: {}, body };
  }
}

function asApiError(error: unknown): unknown {
  if (error instanceof ShapeError) return new ApiError('invalid_parameter', error.message);
  if (error instanceof CompileError) return new ApiError('invalid_parameter', error.message, error.problems);
  return error;
}
