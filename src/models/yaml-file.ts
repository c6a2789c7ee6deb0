import type * as Yaml from 'yaml';
import { didYouMean } from '../settings/suggest.js';
import { messageOf } from '../value/errors.js';
import { lazyPackage } from '../value/lazy.js';
import { PolicyFileError, type Problem, problemAt, type SourceFile } from './policy-file.js';

const yaml = lazyPackage<typeof Yaml>('yaml');

// The parser's own messages do not mention these, and an editor does not show them.
const UNSEEN_CAUSE = /\t(?<=^ *\t)|\u00a0/m;

// To YAML these are letters, so one that was pasted in would make another name of a key or of a denied person.
const UNSEEN_EDGE = /^[\s\u200b]|[\s\u200b]$/;

export type YamlNode = Yaml.Node;

/**
 * One YAML document, read strictly: a repeated key, an unknown tag or a second document is refused, as each
 * could hide a part of a policy. The readers record a problem and carry on, so that all are reported at once.
 * They pass over `undefined`, which stands for a part that is absent or already reported.
 */
export class YamlFile {
  readonly root: YamlNode;
  readonly #file: SourceFile;
  readonly #document: Yaml.Document;
  readonly #lines = new (yaml().LineCounter)();
  readonly #anchored = new Map<Yaml.Alias, YamlNode>();
  readonly #problems: Problem[] = [];

  /** Throws `PolicyFileError` if the text is not well-formed. */
  constructor({ name, text }: SourceFile) {
    this.#file = { name, text: text.replace(/\r\n?/g, '\n') };
    // The library's own check for repeated keys takes quadratic time.
    const options = { merge: true, uniqueKeys: false, prettyErrors: false, lineCounter: this.#lines };
    this.#document = yaml().parseDocument(this.#file.text, options);
    this.root = this.#document.contents ?? new (yaml().Scalar)(null);
    for (const { code, pos, message } of [...this.#document.errors, ...this.#document.warnings]) {
      const cause = code === 'MULTIPLE_DOCS' ? 'the file must hold one document' : message;
      this.#problems.push(problemAt(this.#file, pos[0], `invalid YAML: ${cause}`));
    }
    const unseen = this.#problems.length > 0 ? this.#file.text.search(UNSEEN_CAUSE) : -1;
    if (unseen >= 0)
      this.#problems.push(
        problemAt(this.#file, unseen, 'a tab or no-break space, where YAML needs a plain space'),
      );
    this.finish();
    this.#findAnchors();
    yaml().visit(this.#document, {
      Map: (_, map) => this.#checkKeys(map),
      Scalar: (_, scalar) => this.#checkEdges(scalar),
    });
    this.finish();
  }

  report(node: YamlNode, message: string): undefined {
    this.#problems.push(problemAt(this.#file, node.range?.[0] ?? 0, message));
  }

  /** Throws `PolicyFileError` if anything was reported. */
  finish(): void {
    if (this.#problems.length > 0) throw new PolicyFileError(this.#problems);
  }

  lineOf(node: YamlNode): number {
    return this.#lines.linePos(node.range?.[0] ?? 0).line;
  }

  toJs(node: YamlNode): unknown {
    try {
      return node.toJS(this.#document);
    } catch (error) {
      throw new PolicyFileError([problemAt(this.#file, 0, `invalid YAML: ${messageOf(error)}`)]);
    }
  }

  /** The whole document, in which the name `0123` stays text. Only a mapping's values can be true or false. */
  toJsWithoutNumbers(): unknown {
    yaml().visit(this.#document, {
      Scalar(place, scalar) {
        const { value, source } = scalar;
        const isMergeKey = typeof value === 'symbol';
        const isKept = value === null ? place !== 'key' : typeof value === 'boolean' && place === 'value';
        if (!isMergeKey && !isKept) scalar.value = source;
      },
    });
    return this.toJs(this.root);
  }

  /** A scalar as it was written, so that the branch `1.10` is not the number 1.1. */
  text(node: YamlNode | undefined, what: string): string | undefined {
    if (!node) return undefined;
    const scalar = this.#resolve(node);
    const text = yaml().isScalar(scalar) && scalar.value !== null ? scalar.source : undefined;
    return text?.isWellFormed() ? text : this.report(node, `${what} must be text`);
  }

  choice<Choice extends string>(
    node: YamlNode | undefined,
    what: string,
    choices: readonly Choice[],
  ): Choice | undefined {
    const text = this.text(node, what);
    if (text === undefined) return undefined;
    const hint = didYouMean(text, choices) || ` (expected ${choices.join(', ')})`;
    return (
      choices.find((choice) => choice === text) ??
      this.report(node!, `unknown ${what} ${JSON.stringify(text)}${hint}`)
    );
  }

  list(node: YamlNode | undefined, what: string): YamlNode[] | undefined {
    if (!node) return undefined;
    const list = this.#resolve(node);
    if (isNull(list)) return [];
    return yaml().isSeq<YamlNode>(list) ? list.items : this.report(node, `${what} must be a list`);
  }

  pairs(node: YamlNode | undefined, what: string): [key: YamlNode, value: YamlNode][] | undefined {
    if (!node) return undefined;
    const map = this.#resolve(node);
    if (isNull(map)) return [];
    if (!yaml().isMap<YamlNode, YamlNode>(map)) return this.report(node, `${what} must be a mapping`);
    return map.items.map(({ key, value }) => [
      key,
      value ?? Object.assign(new (yaml().Scalar)(null), { range: key.range }),
    ]);
  }

  /** A mapping with all of the `required` keys, any of the `optional` ones and no others. */
  fields<Key extends string>(
    node: YamlNode | undefined,
    what: string,
    required: readonly Key[],
    optional: readonly Key[] = [],
  ): Partial<Record<Key, YamlNode>> {
    const fields: Partial<Record<Key, YamlNode>> = {};
    const pairs = this.pairs(node, what);
    if (!pairs) return fields;
    for (const [keyNode, value] of pairs) {
      const key = this.choice(keyNode, 'key', [...required, ...optional]);
      if (key) fields[key] = value;
    }
    for (const key of required) if (!fields[key]) this.report(node!, `${what} has no ${key}`);
    return fields;
  }

  #resolve(node: YamlNode): YamlNode {
    return yaml().isAlias(node) ? (this.#anchored.get(node) ?? node) : node;
  }

  /** In one pass, where the library would search the document for each alias. */
  #findAnchors(): void {
    const anchors = new Map<string, YamlNode>();
    yaml().visit(this.#document, {
      Value: (_, node) => {
        if (node.anchor) anchors.set(node.anchor, node);
      },
      Alias: (_, alias) => {
        const target = anchors.get(alias.source);
        if (target) this.#anchored.set(alias, target);
        else this.report(alias, 'unknown alias: quote text that starts with *');
      },
    });
    this.finish();
  }

  #checkEdges(scalar: Yaml.Scalar): void {
    if (scalar.type === 'PLAIN' && UNSEEN_EDGE.test(scalar.source ?? ''))
      this.report(scalar, 'a no-break or zero-width space, where YAML needs a plain space');
  }

  #checkKeys(map: Yaml.YAMLMap): void {
    const seen = new Set<string>();
    for (const { key } of map.items as Yaml.Pair<YamlNode>[]) {
      const scalar = this.#resolve(key);
      if (!scalar) continue;
      const name = yaml().isScalar(scalar) ? (scalar.source ?? '') : undefined;
      if (name === undefined) this.report(key, 'a key must be text');
      else if (seen.has(name)) this.report(key, `the key ${JSON.stringify(name)} is repeated`);
      else seen.add(name);
    }
  }
}

function isNull(node: YamlNode): boolean {
  return yaml().isScalar(node) && node.value === null;
}

/** Both of our YAML formats start with `version: 1`. */
export function checkVersion(file: YamlFile, node: YamlNode | undefined): void {
  if (node && file.toJs(node) !== 1) file.report(node, 'version must be the number 1');
}
