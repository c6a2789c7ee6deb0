import type * as Yaml from 'yaml';
import { setOwn } from './object.js';
import { isPlainObject, type PlainObject, type Value } from './value.js';
import {
  readTimestamp,
  resolvePlainScalar,
  scalarToKey,
  scalarToNumber,
  type YamlScalar,
} from './yaml-scalar.js';

export type YamlErrorCode = 'yaml_malformed' | 'yaml_too_deep' | 'yaml_too_large';
export type Fail = (problem: string, offset: number, code?: YamlErrorCode) => never;

/** What an anchor stands for, and what each use of it adds to the document. */
interface Anchored {
  readonly node: Yaml.ParsedNode;
  readonly value: Value;
  readonly size: number;
  readonly height: number;
}

const STANDARD_TAG = 'tag:yaml.org,2002:';
const TAG_OF_TYPE: Record<string, string> = {
  object: 'null',
  boolean: 'bool',
  bigint: 'int',
  number: 'float',
  string: 'str',
};
const BASE64 = /^[A-Za-z\d+/]*={0,2}$/;
/** A node counts as 1, and so do this many characters of text. */
const CHARACTERS_PER_NODE = 32;
const MAX_NODES_FROM_ALIASES = 1_000_000;

/** Turns the nodes of one document into a value. */
export class DocumentReader {
  readonly #yaml: typeof Yaml;
  readonly #text: string;
  readonly #maxDepth: number;
  readonly #fail: Fail;
  readonly #anchors = new Map<string, Anchored | 'unfinished'>();
  #size = 0;
  #sizeFromAliases = 0;
  #deepest = 0;

  constructor(yaml: typeof Yaml, text: string, maxDepth: number, fail: Fail) {
    this.#text = text;
    this.#yaml = yaml;
    this.#maxDepth = maxDepth;
    this.#fail = fail;
  }

  /** `depth` is the number of collections around the node. */
  read(node: Yaml.ParsedNode | null, depth: number): Value {
    if (node === null) return null;
    if (this.#yaml.isAlias(node)) return this.#follow(node, depth).value;
    if (node.anchor === undefined) return this.#readContent(node, depth);
    const [sizeBefore, deepestBefore] = [this.#size, this.#deepest];
    this.#deepest = depth;
    this.#anchors.set(node.anchor, 'unfinished');
    const value = this.#readContent(node, depth);
    if (this.#anchors.get(node.anchor) === 'unfinished') {
      const [size, height] = [this.#size - sizeBefore, this.#deepest - depth];
      this.#anchors.set(node.anchor, { node, value, size, height });
    }
    this.#deepest = Math.max(this.#deepest, deepestBefore);
    return value;
  }

  #follow({ source: name, range: [offset] }: Yaml.Alias.Parsed, depth: number): Anchored {
    const anchored = this.#anchors.get(name) ?? this.#fail(`unknown anchor '${name}' referenced`, offset);
    if (anchored === 'unfinished') return this.#fail(`anchor '${name}' value contains itself`, offset);
    this.#size += anchored.size;
    this.#sizeFromAliases += anchored.size;
    if (this.#sizeFromAliases > MAX_NODES_FROM_ALIASES) {
      this.#fail('document contains excessive aliasing', offset, 'yaml_too_large');
    }
    this.#reach(depth + anchored.height, offset);
    return anchored;
  }

  #reach(depth: number, offset: number): void {
    if (depth > this.#maxDepth) {
      this.#fail(`nested deeper than ${this.#maxDepth} levels`, offset, 'yaml_too_deep');
    }
    this.#deepest = Math.max(this.#deepest, depth);
  }

  #readContent(node: Exclude<Yaml.ParsedNode, Yaml.Alias.Parsed>, depth: number): Value {
    this.#size++;
    if (this.#yaml.isScalar(node)) return this.#scalarValue(node);
    this.#reach(depth + 1, node.range[0]);
    if (this.#yaml.isMap(node)) return this.#readMap(node, depth + 1);
    return node.items.map((item) => this.read(item, depth + 1));
  }

  #readMap(node: Yaml.YAMLMap.Parsed, depth: number): PlainObject {
    const object: PlainObject = {};
    const merged: Value[] = [];
    for (const { key, value } of node.items) {
      if (this.#isMergeKey(key)) merged.push(this.read(value, depth - 1));
      else setOwn(object, this.#readKey(key, depth), this.read(value, depth));
    }
    for (const source of merged.flat()) {
      if (!isPlainObject(source)) {
        return this.#fail('map merge requires map or sequence of maps as the value', node.range[0]);
      }
      for (const key of Object.keys(source))
        if (!Object.hasOwn(object, key)) setOwn(object, key, source[key]!);
    }
    return object;
  }

  #isMergeKey(key: Yaml.ParsedNode): boolean {
    if (!this.#yaml.isScalar(key) || key.source !== '<<') return false;
    return key.tag === undefined ? key.type === 'PLAIN' : key.tag === `${STANDARD_TAG}merge`;
  }

  #readKey(key: Yaml.ParsedNode, depth: number): string {
    const node = this.#yaml.isAlias(key) ? this.#follow(key, depth).node : key;
    if (!this.#yaml.isScalar(node)) return this.#fail('invalid map key: a collection', key.range[0]);
    if (key.anchor !== undefined) this.read(key, depth);
    return scalarToKey(this.#resolve(node) ?? this.#fail('invalid map key: null', key.range[0]));
  }

  #scalarValue(node: Yaml.Scalar.Parsed): Value {
    const scalar = this.#resolve(node);
    if (typeof scalar === 'number' && !Number.isFinite(scalar)) {
      this.#fail(`unsupported value: JSON has no ${node.source}`, node.range[0]);
    }
    return typeof scalar === 'bigint' || typeof scalar === 'number' ? scalarToNumber(scalar) : scalar;
  }

  #textOf({ source, type, range: [start, end] }: Yaml.Scalar.Parsed): string {
    if (type === 'QUOTE_SINGLE' && this.#text.slice(start, end).split("'").length % 2 === 0) {
      this.#fail('missing closing quote', end);
    }
    // The library gives a block's last line a line break even where the text ends without one.
    const isBlock = type === 'BLOCK_LITERAL' || type === 'BLOCK_FOLDED';
    if (!isBlock || end < this.#text.length) return source;
    const lastLine = this.#text.slice(this.#text.lastIndexOf('\n') + 1);
    return /[^ ]/.test(lastLine) ? source.replace(/\n$/, '') : source;
  }

  #resolve(node: Yaml.Scalar.Parsed): YamlScalar {
    const { tag, type } = node;
    const [text, offset] = [this.#textOf(node), node.range[0]];
    this.#size += text.length / CHARACTERS_PER_NODE;
    if (tag === undefined || tag === '!') return type === 'PLAIN' ? resolvePlainScalar(text) : text;
    const wanted = tag.startsWith(STANDARD_TAG) ? tag.slice(STANDARD_TAG.length) : '';
    if (wanted === 'binary') {
      const encoded = text.replace(/[\r\n]/g, '');
      if (encoded.length % 4 === 0 && BASE64.test(encoded)) return Buffer.from(encoded, 'base64').toString();
      this.#fail('!!binary value contains invalid base64 data', offset);
    }
    if (!['null', 'bool', 'int', 'float', 'timestamp'].includes(wanted)) return text;
    const scalar = resolvePlainScalar(text);
    const found = TAG_OF_TYPE[typeof scalar];
    if (found === wanted) return scalar;
    if (wanted === 'float' && found === 'int') return Number(scalar);
    const timestamp = wanted === 'timestamp' ? readTimestamp(text) : undefined;
    return timestamp ?? this.#fail(`cannot decode !!${found} \`${text}\` as a !!${wanted}`, offset);
  }
}
