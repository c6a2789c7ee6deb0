const KEYS = ['a', 'b', 'c', 'length', '__proto__'];
const SCALARS = ['0', '1', '2', '3', '-1', '1.5', '"a"', '"b"', '"c"', '""', '"ab"', 'true', 'false', 'null'];
const OPERATORS = ['==', '!=', '<', '<=', '>', '>=', '+', '-', '*', '%', 'in', '&', '|'];
/** Each built-in's parameters, as the fields of the input that suit them. */
const BUILTINS = Object.entries({
  count: ['tree'],
  sum: ['ns'],
  max: ['ss'],
  sort: ['rows'],
  type_name: ['x'],
  is_string: ['x'],
  is_number: ['x'],
  upper: ['s'],
  'object.keys': ['o'],
  'array.reverse': ['grid'],
  'json.marshal': ['x'],
  startswith: ['s', 's'],
  'array.concat': ['ns', 'ss'],
  'object.union': ['o', 'tree'],
  'object.get': ['o', 'x', 'x'],
});

/** The shape of the input and the data. Terms mostly follow it, so that bodies have solutions. */
export function randomDocument(random) {
  const scalar = () => JSON.parse(random.pick(SCALARS));
  const number = () => random.below(4);
  const name = () => random.pick(KEYS.slice(0, 3));
  const list = (make) => random.times(random.below(5), make);
  const table = (make) => Object.fromEntries(list(() => [random.pick(KEYS), make()]));
  const anything = () => random.pick([scalar, scalar, () => list(scalar), () => table(scalar)])();
  const fields = {
    n: number,
    s: name,
    x: anything,
    ns: () => list(number),
    ss: () => list(name),
    o: () => table(number),
    rows: () => list(() => ({ a: number(), b: name(), c: anything() })),
    grid: () => list(() => random.times(2, number)),
    tree: () => table(() => table(anything)),
  };
  return Object.fromEntries(
    Object.entries(fields).flatMap(([key, make]) => (random.chance(0.93) ? [[key, make()]] : [])),
  );
}

/** Writes random Rego terms over the variables in `scope.bound` and the rules in `scope.rules`. */
export class TermWriter {
  constructor(random, hasTemplates, writeBody) {
    this.hasTemplates = hasTemplates;
    this.random = random;
    /** Most programs keep clear of type errors, which would end the comparison before any value. */
    this.isCareless = random.chance(0.15);
    this.writeBody = writeBody;
  }

  /** Takes `[weight, make]` pairs. */
  choose(...options) {
    let left = this.random.below(options.reduce((sum, [weight]) => sum + weight, 0));
    return options.find(([weight]) => (left -= weight) < 0)[1]();
  }

  scalar() {
    return this.random.pick(SCALARS);
  }

  root() {
    return this.random.chance(0.8) ? 'input' : 'data.stored';
  }

  variable(scope) {
    return scope.bound.length > 0 ? this.random.pick(scope.bound.slice(-4)) : this.leaf(scope);
  }

  field() {
    const paths = ['n', 's', 'x', 'n', 's', 'o.a', 'ns[0]', 'ss[1]', 'rows[0].a', 'tree.a.b', 'ns.length'];
    return `${this.root()}.${this.random.pick(paths)}`;
  }

  /** The same value, mostly in a form whose type the checker cannot tell. */
  untyped(text) {
    const isOpen = /^(input|data\.stored)[\w.]*$/.test(text);
    return isOpen || this.isCareless || this.random.chance(0.15) ? text : `object.get({}, 0, ${text})`;
  }

  leaf(scope) {
    return this.choose(
      [scope.bound.length > 0 ? 6 : 0, () => this.variable(scope)],
      [3, () => this.field()],
      [2, () => this.scalar()],
    );
  }

  collection(scope, depth = 1) {
    const rules = this.isCareless ? scope.rules : scope.collections;
    return this.choose(
      [8, () => `${this.root()}.${this.random.pick(['ns', 'ss', 'o', 'rows', 'grid', 'tree', 'x'])}`],
      [rules.length > 0 ? 4 : 0, () => this.rule({ rules })],
      [1, () => this.untyped(this.variable(scope))],
      [1, () => this.random.pick(['data.lib', 'data.lib.inner', 'data.lib.items'])],
      [depth > 0 ? 2 : 0, () => this.literal(scope, depth)],
      [depth > 0 ? 1 : 0, () => this.comprehension(scope, depth)],
    );
  }

  rule(scope) {
    const name = this.random.pick(scope.rules);
    return this.random.chance(0.85) ? name : `data.p.${name}`;
  }

  lookup(scope, depth) {
    const base =
      this.random.chance(0.3) && scope.bound.length > 0
        ? this.variable(scope)
        : this.collection(scope, depth - 1);
    // Lookups by key into a partial rule take a path of their own, so those rules stay in sight.
    if (!this.isCareless && scope.collections.includes(base))
      return `${base}[${this.untyped(this.term(scope, depth - 1))}]`;
    const key = () =>
      this.random.chance(0.3) ? `.${this.random.pick(KEYS)}` : `[${this.term(scope, depth - 1)}]`;
    return /^[-\d"]|^(true|false|null)$/.test(base)
      ? base
      : this.untyped(base) + key() + (this.random.chance(0.15) ? key() : '');
  }

  literal(scope, depth) {
    const items = this.random.times(1 + this.random.below(3), () => this.term(scope, depth - 1));
    return this.choose(
      [3, () => `[${items.join(', ')}]`],
      // OPA iterates over a literal with variables in the order of their generated names, so these are built first.
      [2, () => `union({{${items.join(', ')}}})`],
      [2, () => `{${items.map((item, at) => `"${KEYS[at]}": ${item}`).join(', ')}}`],
      [1, () => `object.remove({${this.leaf(scope)}: ${items[0]}}, [])`],
    );
  }

  comprehension(outer, depth) {
    const scope = { ...outer, bound: [...outer.bound] };
    const body = this.writeBody(scope, depth - 1).join('; ');
    const value = this.term(scope, depth - 1);
    return this.choose(
      [4, () => `[${value} | ${body}]`],
      [3, () => `{${value} | ${body}}`],
      [1, () => `{${this.variable(scope)}: ${value} | ${body}}`],
    );
  }

  call(scope, depth) {
    const own = scope.functions.length > 0 && this.random.chance(0.6);
    if (own) return `${this.random.pick(scope.functions)}(${this.term(scope, depth - 1)})`;
    const [name, fields] = this.random.pick(BUILTINS);
    const argument = (field) =>
      this.choose(
        [2, () => `${this.root()}.${field}`],
        [2, () => this.untyped(this.term(scope, depth - 1))],
        [1, () => this.untyped(this.collection(scope, 0))],
      );
    return `${name}(${fields.map(argument).join(', ')})`;
  }

  term(scope, depth) {
    if (depth <= 0) return this.leaf(scope);
    const operand = () => this.untyped(this.random.chance(0.25) ? '1' : this.variable(scope));
    return this.choose(
      [10, () => this.leaf(scope)],
      [2, () => this.collection(scope, depth)],
      [3, () => this.lookup(scope, depth)],
      [2, () => this.literal(scope, depth)],
      [2, () => this.comprehension(scope, depth)],
      [4, () => this.call(scope, depth)],
      [2, () => `(${operand()} ${this.random.pick(OPERATORS)} ${operand()})`],
      [this.hasTemplates ? 1 : 0, () => `$"<{${this.term(scope, depth - 1)}}>"`],
    );
  }
}
