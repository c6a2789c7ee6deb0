import type { FastifyInstance } from 'fastify';

const PAGE = '<!doctype html>\n<title>Postern</title>\n<p>Postern, a policy decision server.</p>\n';

/** Many deployments of OPA probe this page to see that the server is up. */
export async function homeRoutes(app: FastifyInstance): Promise<void> {
  app.get('/', { config: { action: 'read', servesStale: true } }, (_request, reply) =>
    reply.type('text/html; charset=utf-8').send(PAGE),
  );
}
