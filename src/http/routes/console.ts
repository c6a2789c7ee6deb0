import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { PosternError } from '../../value/errors.js';
import { overviewOf } from '../console/overview.js';
import { buildPage, type Page } from '../console/page.js';
import { sendJson } from '../reply.js';
import type { Services } from '../services.js';

const HTML = 'text/html; charset=utf-8';
const PLAIN_PAGE = '<!doctype html>\n<title>Postern</title>\n<p>Postern, a policy decision server.</p>\n';

/** The console. Without it `/` still answers, since many deployments of OPA probe it to see that the server is up. */
export async function consoleRoutes(
  app: FastifyInstance,
  { decider, state, recent, settings }: Services,
): Promise<void> {
  const home = { action: 'read', servesStale: true } as const;
  if (!settings.console)
    return void app.get('/', { config: home }, (_request, reply) => reply.type(HTML).send(PLAIN_PAGE));

  let page: Page | undefined;
  function sendPage(reply: FastifyReply): void {
    page ??= buildPage();
    reply.headers(page.headers).type(HTML).send(page.html);
  }

  /** A browser cannot send a bearer token for a page. It is refused like anyone, but with a page that asks for one. */
  function errorHandler(error: Error, { headers }: FastifyRequest, reply: FastifyReply): void {
    const isUnknownCaller = error instanceof PosternError && error.code === 'unauthorized';
    if (!isUnknownCaller || !headers.accept?.includes('text/html')) throw error;
    sendPage(reply.code(401).header('www-authenticate', 'Bearer'));
  }

  app.get('/', { config: home, errorHandler }, (_request, reply) => sendPage(reply));

  const config = { action: 'export', servesStale: true } as const;
  app.get('/v1/console/overview', { config }, (_request, reply) =>
    sendJson(reply.preventCache(), overviewOf(state.current, decider.routes, settings.gitRepos.keys())),
  );
  app.get('/v1/console/decisions', { config }, async (_request, reply) => {
    sendJson(reply.preventCache(), { decisions: await recent!.events() });
    return reply;
  });
}
