import type { FastifyInstance, HTTPMethods } from 'fastify';
import { redirectFor } from './target.js';

/** Answers what no route takes as OPA does, and before any body is read: a redirect, a 405 or a 404. */
export function answerUnmatched(app: FastifyInstance): void {
  const methodsOf = (url: string): string[] =>
    app.supportedMethods.filter((method) => app.findRoute({ method: method as HTTPMethods, url }));

  app.addHook('onRequest', (request, reply, done) => {
    if (!request.is404) return done();
    const allowed = methodsOf(request.url);
    const redirect = redirectFor(request.url);
    if (allowed.length > 0) reply.code(405).header('allow', allowed.join(', ')).send();
    else if (redirect && methodsOf(redirect.location).length > 0)
      reply.redirect(redirect.location, redirect.status);
    else reply.code(404).header('x-content-type-options', 'nosniff').send('404 page not found\n');
  });
}
