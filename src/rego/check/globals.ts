import type { Problem } from '../errors.js';
import type { Import } from '../syntax/ast.js';
import type { RuleNode } from './rule-tree.js';

export type GlobalPath = readonly [root: 'input' | 'data', ...keys: string[]];

const ruleNamesByPackage = new WeakMap<RuleNode, ReadonlySet<string>>();

function ruleNames(node: RuleNode): ReadonlySet<string> {
  let names = ruleNamesByPackage.get(node);
  if (!names) {
    names = new Set(node.modules.flatMap((module) => module.rules.map((rule) => rule.name.name)));
    ruleNamesByPackage.set(node, names);
  }
  return names;
}

const nameOf = ({ alias, path }: Import): string => alias ?? path.at(-1)!;
const isDocumentImport = ({ path }: Import): boolean => path[0] === 'input' || path[0] === 'data';

/** What a bare name stands for in a module: an import, a rule of its package, `input` or `data`. */
export class Globals {
  readonly #packagePath: readonly string[];
  readonly #ruleNames: ReadonlySet<string>;
  readonly #imports: readonly Import[];
  readonly #importsByName: ReadonlyMap<string, Import>;
  readonly #used = new Set<Import>();

  constructor(root: RuleNode, packagePath: readonly string[], imports: readonly Import[]) {
    this.#packagePath = packagePath;
    this.#ruleNames = ruleNames(root.find(packagePath) ?? root);
    this.#imports = imports.filter(isDocumentImport);
    this.#importsByName = new Map(this.#imports.map((item) => [nameOf(item), item]));
  }

  resolve(name: string): GlobalPath | undefined {
    const imported = this.#importsByName.get(name);
    if (imported) {
      this.#used.add(imported);
      return imported.path as GlobalPath;
    }
    if (this.#ruleNames.has(name)) return ['data', ...this.#packagePath, name];
    return name === 'input' || name === 'data' ? [name] : undefined;
  }

  shadowedImportProblems(): Problem[] {
    const first = new Map<string, Import>();
    return this.#imports.flatMap((item) => {
      const earlier = first.get(nameOf(item));
      if (earlier) return [importProblem(item, `import must not shadow ${describeImport(earlier)}`)];
      first.set(nameOf(item), item);
      return [];
    });
  }

  unusedImportProblems(): Problem[] {
    return [...this.#importsByName.values()]
      .filter((item) => !this.#used.has(item))
      .map((item) => importProblem(item, `${describeImport(item)} unused`));
  }
}

function describeImport({ path, alias }: Import): string {
  return `import ${path.join('.')}${alias === undefined ? '' : ` as ${alias}`}`;
}

function importProblem({ location }: Import, message: string): Problem {
  return { code: 'rego_compile_error', message, location };
}
