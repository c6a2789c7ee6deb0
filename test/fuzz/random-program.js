import { seededRandom } from '../support/random.js';
import { randomDocument, TermWriter } from './random-terms.js';

/** Loaded beside every program: a package that stored data, rules and a subpackage share. */
export const LIBRARY = {
  'lib.rego': `package lib
import rego.v1
a := input.n
b if input.s == "a"
items contains item if some item in input.ns
twice(x) := [x, x]`,
  'inner.rego': `package lib.inner
import rego.v1
a[key] := value if some key, value in input.o
c := count(input.ss)`,
};

const IMPORTS = ['data.lib', 'data.stored as kept', 'input.o as table'];

function withAliases(rule) {
  return rule
    .replaceAll('data.lib', 'lib')
    .replaceAll('data.stored', 'kept')
    .replaceAll(/input\.o\b/g, 'table');
}

function inV0(rule) {
  return rule
    .replace(/^(r\d) contains (.*) if \{$/m, '$1[$2] {')
    .replaceAll(' if {\n', ' {\n')
    .replace(/^(r\d\[\w+\]) :=/, '$1 =');
}

class ProgramWriter {
  #names = 0;

  constructor(random) {
    this.random = random;
    this.isV0 = random.chance(0.2);
    this.terms = new TermWriter(random, !this.isV0, (scope, depth) => this.body(scope, depth));
    this.choose = this.terms.choose.bind(this.terms);
    this.hasLogic = random.chance(0.3);
    this.hasFaults = random.chance(0.1);
    this.hasAliases = random.chance(0.2);
  }

  /** A new variable, bound from the next statement on. A faulty program sometimes takes a name again. */
  fresh(scope) {
    const name =
      this.hasFaults && this.random.chance(0.1)
        ? `v${this.random.below(this.#names + 1)}`
        : `v${this.#names++}`;
    scope.pending.push(name);
    return name;
  }

  /** A variable that hides an argument or a rule, in a comprehension of its own. */
  shadowing(scope) {
    const name = this.random.pick(['x', ...scope.rules]);
    const domain = `input.${this.random.pick(['ns', 'ss', 'o'])}`;
    const body = this.random.pick([
      `some ${name} in ${domain}`,
      `${name} := ${domain}[_]`,
      `some ${name}; ${domain}[${name}]`,
    ]);
    return `${this.fresh(scope)} := [${name} | ${body}]`;
  }

  pattern(scope) {
    const part = () => (this.random.chance(0.75) ? this.fresh(scope) : this.random.pick(['_', '1']));
    return this.choose(
      [8, () => this.fresh(scope)],
      [1, () => `[${part()}, ${part()}]`],
      [1, () => `{"a": ${part()}, "b": ${this.fresh(scope)}, "c": _}`],
    );
  }

  iteration(scope, depth) {
    const domain = this.terms.collection(scope, depth).replace(/^[-\d"].*|^(true|false|null)$/, 'input.ns');
    return this.choose(
      [5, () => `some ${this.pattern(scope)} in ${domain}`],
      [3, () => `some ${this.fresh(scope)}, ${this.pattern(scope)} in ${domain}`],
      [2, () => `${this.fresh(scope)} := ${domain}[_]`],
      [2, () => `${domain}[${this.fresh(scope)}] = ${this.pattern(scope)}`],
      [2, () => `${this.terms.untyped(domain)}[${this.pattern(scope)}]`],
      [2, () => `some ${this.fresh(scope)}; ${domain}[${scope.pending.at(-1)}]`],
      [1, () => `${this.fresh(scope)} = ${this.terms.untyped(domain)}[${this.fresh(scope)}][_]`],
      [
        1,
        () => `walk(${domain}, [${this.random.chance(0.5) ? '_' : this.fresh(scope)}, ${this.fresh(scope)}])`,
      ],
    );
  }

  test(scope, depth) {
    const { terms, random } = this;
    return this.choose(
      [
        5,
        () =>
          `${terms.term(scope, depth)} ${random.pick(['==', '!=', '!=', '<', '>=', '='])} ${terms.untyped(terms.leaf(scope))}`,
      ],
      [
        2,
        () => `input.${random.pick(['n == 1', 'n == 2', 's == "a"', 's = "b"', 'n in {0, 1}', 'ns = [1]'])}`,
      ],
      [2, () => `${terms.untyped(terms.leaf(scope))} in ${terms.collection(scope, depth)}`],
      [2, () => terms.lookup(scope, depth + 1)],
      [2, () => terms.call(scope, depth)],
      [scope.rules.length > 0 ? 2 : 0, () => terms.rule(scope)],
      [
        this.hasFaults ? 1 : 0,
        () => random.pick(['v0 > 0', 'input.ns[_] > 1', 'r1', 'f0(1, 2, 3)', 'nothing(1)']),
      ],
    );
  }

  block(outer, depth, bound = []) {
    return `{ ${this.body({ ...outer, bound: [...outer.bound, ...bound] }, depth - 1).join('; ')} }`;
  }

  every(scope, depth) {
    const names = this.random.times(1 + this.random.below(2), () => `v${this.#names++}`);
    const uses = `{ [${names.join(', ')}] != input.grid;`;
    return `every ${names.join(', ')} in ${this.terms.collection(scope, 0)} ${this.block(scope, depth, names).replace('{', uses)}`;
  }

  logic(scope, depth) {
    const operand = () => (this.random.chance(0.4) ? this.block(scope, depth) : this.test(scope, 0));
    return this.choose(
      [2, () => `${operand()} ${this.random.pick(['and', 'or'])} ${operand()}`],
      [1, () => `not ${this.block(scope, depth)}`],
    );
  }

  modifier(scope) {
    const { terms, random } = this;
    const targets = [
      'input.n',
      'input.s',
      'input.o.a',
      'input.x.a',
      'data.stored.n',
      'data.lib.a',
      'data.lib.inner',
      'count',
    ];
    const own = [...scope.rules.filter((name) => !name.includes('.')), ...scope.functions];
    return ` with ${random.pick([...targets, ...own])} as ${terms.leaf(scope)}${random.chance(0.25) ? this.modifier(scope) : ''}`;
  }

  statement(scope, depth, isFirst) {
    const { terms } = this;
    const text = this.choose(
      [isFirst ? 14 : 4, () => this.iteration(scope, depth)],
      [4, () => `${this.fresh(scope)} ${this.random.pick([':=', ':=', '='])} ${terms.term(scope, depth)}`],
      [
        1,
        () =>
          `[${this.fresh(scope)}, ${terms.leaf(scope)}] = [${terms.term(scope, depth)}, ${this.fresh(scope)}]`,
      ],
      [1, () => terms.call(scope, 0).replace(/\)$/, `, ${this.fresh(scope)})`)],
      [1, () => this.shadowing(scope)],
      [4, () => this.test(scope, depth)],
      [3, () => `not ${this.test(scope, depth)}`],
      [depth > 0 ? 1 : 0, () => this.every(scope, depth)],
      [depth > 0 && this.hasLogic ? 4 : 0, () => this.logic(scope, depth)],
    );
    return text + (this.random.chance(0.06) ? this.modifier(scope) : '');
  }

  /** Adds the variables that the statements bind to `outer.bound`. */
  body(outer, depth) {
    const statements = this.random.times(1 + this.random.below(3), (at) => {
      const scope = { ...outer, pending: [] };
      const text = this.statement(scope, depth, at === 0);
      outer.bound.push(...scope.pending);
      return text;
    });
    const canMove = this.hasFaults || !/:=|some/.test(statements.join());
    return canMove && this.random.chance(0.4) ? statements.toReversed() : statements;
  }

  /** `head` is given the scope after the body, and the functions that write a key and a value in it. */
  definition(known, head, bound = []) {
    const scope = { ...known, bound: [...bound] };
    const body = this.body(scope, 2);
    const key = () => (this.random.chance(0.8) ? this.terms.variable(scope) : this.terms.term(scope, 1));
    const value = () => (this.random.chance(0.5) ? this.terms.term(scope, 1) : this.terms.scalar());
    return `${head(key, value, scope)} if {\n\t${body.join('\n\t')}\n}`;
  }

  rule(known, at) {
    const { random, terms } = this;
    const name = `r${at}`;
    const several = (head, bound) =>
      random.times(1 + random.below(2), () => this.definition(known, head, bound));
    const chain = (head, bound) =>
      [head, 'else']
        .map((start) => this.definition(known, (_, value) => `${start} := ${value()}`, bound))
        .join(' ');
    const asFunction = (lines) => {
      known.functions.push(`f${at}`);
      return lines;
    };
    const lines = this.choose(
      [
        3,
        () => [
          ...(random.chance(0.5) ? [`default ${name} := false`] : []),
          ...several(() => name),
          ...several(() => name),
        ],
      ],
      [1, () => several((_, value) => `${name} := ${value()}`)],
      [1, () => [chain(name)]],
      [2, () => [`${name} := ${terms.comprehension({ ...known, bound: [] }, 3)}`]],
      [4, () => several((key) => `${name} contains ${key()}`)],
      [4, () => several((_key, _value, { bound }) => `${name} contains [${bound.join(', ')}]`)],
      [2, () => several((key, value) => `${name}[${key()}] := ${value()}`)],
      [1, () => several((key) => `${name}[${key()}] contains ${key()}`)],
      [
        1,
        () => [
          ...several((key, value) => `${name}[${key()}][${key()}] := ${value()}`),
          ...several(() => `${name}.a.b`),
        ],
      ],
      [1, () => [...several(() => `${name}.a.b`), ...several((key) => `${name}.c contains ${key()}`)]],
      [2, () => asFunction(several(() => `f${at}(x)`, ['x']))],
      [1, () => asFunction([chain(`f${at}(x)`, ['x'])])],
      [
        1,
        () =>
          asFunction([
            `default f${at}(_) := 0`,
            `f${at}(1) := "a"`,
            `f${at}([x, _]) := x`,
            `f${at}({"a": x}) := [x]`,
          ]),
      ],
    );
    if (known.functions.at(-1) !== `f${at}`) known.rules.push(name);
    if (/^r\d( contains|[.[]| := [^\n]*$)/.test(lines[0])) known.collections.push(name);
    return lines;
  }

  program() {
    const known = { rules: [], collections: [], functions: ['data.lib.twice'] };
    const rules = this.random.times(1 + this.random.below(4), (at) => this.rule(known, at)).flat();
    const imports = [
      ...(this.hasLogic || this.isV0 ? ['future.keywords'] : []),
      ...(this.hasAliases ? IMPORTS : []),
    ];
    const written = rules
      .map((rule) => (this.hasAliases ? withAliases(rule) : rule))
      .map((rule) => (this.isV0 ? inV0(rule) : rule));
    const text = ['package p', ...imports.map((path) => `import ${path}`), ...written].join('\n\n');
    return { text, version: this.isV0 ? 0 : 1, rules: known.rules };
  }
}

/** A module of package `p`, its Rego version, the names of its rules, and inputs to try it on. */
export function randomProgram(seed) {
  const random = seededRandom(Math.imul(seed, 2654435761));
  return { ...new ProgramWriter(random).program(), inputs: random.times(3, () => randomDocument(random)) };
}

export function storedData() {
  return { stored: randomDocument(seededRandom(11)), lib: { c: 1, inner: { b: [2] } } };
}
