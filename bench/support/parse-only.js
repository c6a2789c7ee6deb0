// The ceiling for any server on Fastify: a route that parses the body and says yes. Takes a port.
import fastify from 'fastify';

const app = fastify({ bodyLimit: 64 * 2 ** 20 });
app.get('/health', (_request, reply) => void reply.send({}));
app.post('/v1/data/*', (_request, reply) => void reply.send({ result: true }));
await app.listen({ host: '127.0.0.1', port: Number(process.argv[2]) });
