import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import Ajv from 'ajv/dist/2020.js';
import { parse } from 'yaml';

export const description = parse(readFileSync(new URL('../../openapi.yaml', import.meta.url), 'utf8'), {
  maxAliasCount: -1,
});

const ajv = new Ajv({ strict: false, validateFormats: false, validateSchema: false });
const validators = new Map();

/** A repository, a branch and a route's last parameter may hold slashes, so routes with more segments are tried first. */
const routes = Object.entries(description.paths)
  .toSorted(
    ([a], [b]) => b.split('/').length - a.split('/').length || a.split('{').length - b.split('{').length,
  )
  .map(([template, operations]) => {
    const pattern = template
      .replaceAll('.', '\\.')
      .replace(/\{\w+\}$|\{(repo|branch)\}/g, '.+')
      .replace(/\{\w+\}/g, '[^/]+');
    return { pattern: new RegExp(`^${pattern}$`), operations };
  });

/** Throws unless openapi.yaml describes this reply, which is as `send` gives it. */
export function checkReply(method, url, reply) {
  const fault = faultOf(method, url.split('?')[0], reply);
  if (!fault) return;
  const line = `${method} ${url.slice(0, 200)} gave ${reply.status} ${reply.text?.slice(0, 200)}`;
  throw new Error(`openapi.yaml does not allow this reply, since ${fault}: ${line}`);
}

function faultOf(method, path, { status, headers, bytes, json }) {
  if (method === 'HEAD' || status === 301 || status === 307) return undefined;
  const verb = method.toLowerCase();
  const operation = routes.find(({ pattern, operations }) => operations[verb] && pattern.test(path))
    ?.operations[verb];
  if (!operation) return status >= 400 ? undefined : 'the route is not described';
  const response = resolve(operation.responses[status]);
  if (!response) return 'the status is not described';
  const type = headers['content-type']?.split(';')[0];
  if (!response.content) return type === undefined ? undefined : 'no body is described';
  const schema = response.content[type]?.schema;
  if (!schema) return `the type ${type} is not described`;
  if (!type.includes('json')) return undefined;
  const validate = validatorOf(schema);
  const body = headers['content-encoding'] === 'gzip' ? JSON.parse(gunzipSync(bytes)) : json;
  return validate(body) ? undefined : ajv.errorsText(validate.errors, { dataVar: 'the body' });
}

function resolve(response) {
  return response?.$ref ? description.components.responses[response.$ref.split('/').at(-1)] : response;
}

function validatorOf(schema) {
  const { schemas } = description.components;
  const key = JSON.stringify(schema);
  if (!validators.has(key)) validators.set(key, ajv.compile({ ...schema, components: { schemas } }));
  return validators.get(key);
}
