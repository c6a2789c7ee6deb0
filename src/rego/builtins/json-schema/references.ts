import { unescape } from 'node:querystring';
import { ownValue } from '../../../value/object.js';
import { isPlainObject, type PlainObject, type Value } from '../../../value/value.js';
import { BuiltinError } from '../builtin.js';

/** Stands for the address of a schema that gives none. */
const ROOT_ADDRESS = 'schema://root/';
const MAPS_OF_SCHEMAS = new Set(['properties', 'patternProperties', 'dependencies', 'definitions', '$defs']);

function resolve(reference: string, base: string): string {
  if (!URL.canParse(reference, base)) throw new BuiltinError(`invalid reference: ${reference}`);
  return new URL(reference, base).href.replace(/#$/, '');
}

function step(value: Value, token: string): Value {
  const key = token.replaceAll('~1', '/').replaceAll('~0', '~');
  const item = Array.isArray(value) && /^\d+$/.test(key) ? value[Number(key)] : undefined;
  const next = isPlainObject(value) ? ownValue(value, key) : item;
  if (next === undefined) throw new BuiltinError(`Object has no key '${key}'`);
  return next;
}

/** Finds what `$ref` points to, within one document. Nothing is ever fetched. */
export class References {
  readonly #byAddress = new Map<string, Value>();
  readonly #bases = new Map<PlainObject, string>();

  constructor(root: Value) {
    this.#byAddress.set(ROOT_ADDRESS, root);
    this.#index(root, ROOT_ADDRESS);
  }

  target(from: PlainObject, reference: string): Value {
    const address = resolve(reference, this.#bases.get(from) ?? ROOT_ADDRESS);
    const named = this.#byAddress.get(address);
    if (named !== undefined) return named;
    const [documentAddress = '', pointer = ''] = address.split('#');
    const document = this.#byAddress.get(documentAddress);
    if (document === undefined) throw new BuiltinError(`remote reference loading disabled: ${reference}`);
    if (!pointer.startsWith('/')) throw new BuiltinError('JSON pointer must be empty or start with a "/"');
    return unescape(pointer).split('/').slice(1).reduce(step, document);
  }

  #index(value: Value, outerBase: string): void {
    if (Array.isArray(value)) for (const item of value) this.#index(item, outerBase);
    if (!isPlainObject(value)) return;
    const id = ownValue(value, 'id') ?? ownValue(value, '$id');
    const base = typeof id === 'string' && URL.canParse(id, outerBase) ? resolve(id, outerBase) : outerBase;
    if (!this.#byAddress.has(base)) this.#byAddress.set(base, value);
    this.#bases.set(value, base);
    for (const [name, child] of Object.entries(value)) {
      if (name === 'const' || name === 'enum') continue;
      this.#index(MAPS_OF_SCHEMAS.has(name) && isPlainObject(child) ? Object.values(child) : child, base);
    }
  }
}
