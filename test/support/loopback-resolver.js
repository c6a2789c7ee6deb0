/** A resolver for `createNetwork` that knows `localhost` and the names under `.test`, and asks nobody. */
export async function resolver(name) {
  if (name === 'localhost' || name.endsWith('.test')) return ['127.0.0.1'];
  throw Object.assign(new Error(`${name} is unknown`), { code: 'ENOTFOUND' });
}
