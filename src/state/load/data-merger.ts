import { lookupPath } from '../../value/lookup.js';
import { ownValue, setOwn } from '../../value/object.js';
import { isPlainObject, type PlainObject, type Value } from '../../value/value.js';
import { FileFault } from './problems.js';

/** Merges the documents of files into one, and takes them over. Only objects merge. */
export class DataMerger {
  readonly root: PlainObject = {};
  readonly #added: { readonly file: string; readonly document: PlainObject }[] = [];

  add(file: string, mount: readonly string[], value: Value): void {
    const document = mount.reduceRight<Value>((inner, key) => ({ [key]: inner }), value);
    if (!isPlainObject(document)) throw new FileFault('a document at the root of data must be an object');
    const conflict = merge(this.root, document);
    if (!conflict) return void this.#added.push({ file, document });
    // Objects grow as later files merge into them, so the last one to hold the path is where it came from.
    const other = this.#added.findLast((added) => lookupPath(added.document, conflict) !== undefined);
    const origin = other ? `, also defined in ${other.file}` : '';
    throw new FileFault(`merge error: conflicting values at ${['data', ...conflict].join('.')}${origin}`);
  }
}

/** Returns the path of the first conflict, if there is one. */
function merge(target: PlainObject, source: PlainObject): string[] | undefined {
  for (const key of Object.keys(source)) {
    const [present, value] = [ownValue(target, key), source[key]!];
    if (present === undefined) {
      setOwn(target, key, value);
      continue;
    }
    const conflict = isPlainObject(present) && isPlainObject(value) ? merge(present, value) : [];
    if (conflict) return [key, ...conflict];
  }
  return undefined;
}
