// Fastify and `@open-policy-agent/opa-wasm` as its README has it, with no deadline. Takes a port, a module and data.
import { readFileSync } from 'node:fs';
import { loadPolicy } from '@open-policy-agent/opa-wasm';
import fastify from 'fastify';

const INITIAL_PAGES = 64;

const [port, moduleFile, dataFile] = process.argv.slice(2);
const policy = await loadPolicy(readFileSync(moduleFile), INITIAL_PAGES);
policy.setData(JSON.parse(readFileSync(dataFile, 'utf8')));

const app = fastify();
app.get('/health', (_request, reply) => void reply.send({}));
app.post('/v1/data/*', ({ body }, reply) => void reply.send(policy.evaluate(body.input)[0] ?? {}));
await app.listen({ host: '127.0.0.1', port: Number(port) });
