const CALLS = {
  1: [
    'upper',
    'abs',
    'count',
    'sum',
    'max',
    'sort',
    'object.keys',
    'union',
    'to_number',
    'time.clock',
    'is_string',
    'object.union_n',
  ],
  2: [
    'concat',
    'array.concat',
    'object.union',
    'object.remove',
    'split',
    'json.patch',
    'sprintf',
    'graph.reachable',
    'json.marshal_with_options',
  ],
};

/** The text of small modules that mix types freely, so that many are on the edge of what OPA accepts. */
export function typedModules({ below, chance, pick, times }) {
  const scalar = () => pick(['1', '0', '"a"', '"b"', 'true', 'null']);
  const list = (most, make) => times(below(most + 1), make).join(', ');

  /** `scope` has the names of the variables, rules and functions that may be used. */
  function term(scope, depth) {
    const inner = () => term(scope, depth - 1);
    const name = () => pick([...scope.variables, ...scope.variables, ...scope.rules, 'input.x']);
    if (depth <= 0) return chance(0.6) ? name() : scalar();
    return pick([
      name,
      name,
      scalar,
      () => `${name()}${times(1 + below(2), () => key(scope)).join('')}`,
      () => `${name()}${key(scope)}`,
      () => `[${list(2, inner)}]`,
      () => (chance(0.2) ? 'set()' : `{${times(1 + below(2), inner).join(', ')}}`),
      () =>
        `{${times(below(3), (at) => `${chance(0.8) ? `"${'ab'[at]}"` : term(scope, 0)}: ${inner()}`).join(', ')}}`,
      () => call(scope, depth),
      () => comprehension(scope, depth),
    ])();
  }

  const key = (scope) =>
    pick(['.a', '.b', '[0]', '[1]', ...(scope.isClosed ? [] : ['[_]', '[_]']), `[${term(scope, below(2))}]`]);

  function call(scope, depth) {
    const operand = () => term(scope, depth - 1);
    if (scope.functions.length > 0 && chance(0.5)) return `${pick(scope.functions)}(${operand()})`;
    if (chance(0.25)) return `(${operand()} ${pick(['+', '-', '&', '==', '!=', 'in'])} ${operand()})`;
    const arity = pick([1, 1, 2]);
    return `${pick(CALLS[arity])}(${times(arity, operand).join(', ')})`;
  }

  function comprehension(outer, depth) {
    const scope = nested(outer);
    const text = body(scope, 1, depth - 1);
    const head = () => term({ ...scope, isClosed: true }, 0);
    return pick([`[${head()} | ${text}]`, `{${head()} | ${text}}`, `{${head()}: ${head()} | ${text}}`]);
  }

  let variableCount = 0;
  const nested = (scope) => ({ ...scope, variables: [...scope.variables], isClosed: false });

  function declare(scope) {
    scope.variables.push(`v${variableCount++}`);
    return scope.variables.at(-1);
  }

  function pattern(scope) {
    return pick([
      () => declare(scope),
      () => declare(scope),
      () => `[${declare(scope)}, ${pick(['_', scalar()])}]`,
      () => `{"a": ${declare(scope)}}`,
    ])();
  }

  function expression(scope, depth) {
    const value = term(scope, depth);
    const other = () => term(scope, depth);
    const closed = () => term({ ...scope, isClosed: true }, depth);
    const target = () => pick([...scope.rules, ...scope.functions, 'input.x', 'count']);
    const mock = () => (chance(0.2) ? pick(['upper', 'sum', ...scope.functions]) : closed());
    return pick([
      () => `${declare(scope)} := ${value}`,
      () => `${declare(scope)} := ${value}`,
      () => `${pattern(scope)} = ${value}`,
      () => `some ${chance(0.5) ? `${declare(scope)}, ` : ''}${declare(scope)} in ${value}`,
      () => `${value} ${pick(['==', '==', '=', 'in'])} ${other()}`,
      () => `${term(scope, 0)}, ${other()} in ${value}`,
      () => call(scope, depth + 1),
      () => value,
      () => `not ${closed()}${chance(0.5) ? ` == ${closed()}` : ''}`,
      (modifier = `with ${target()} as ${mock()}`) => `${declare(scope)} := ${value} ${modifier}`,
      (inner = nested(scope), item = declare(inner)) =>
        `every ${item} in ${value} { ${item}; ${expression(inner, depth)} }`,
    ])();
  }

  const body = (scope, most, depth) => times(1 + below(most), () => expression(scope, depth)).join('; ');

  function rule(names, name, form) {
    const scope = { ...names, variables: form === 'function' ? ['x'] : [] };
    const condition = chance(form === 'function' ? 0.8 : 0.4) ? body(scope, 2, 1) : 'input.c';
    const head = (depth = 1) => term({ ...scope, isClosed: true }, depth);
    const start = {
      function: () => `${name}(${pick(['x', 'x', 'x', '[x, 1]', '{"a": x}'])}) :=`,
      single: () => `${name} :=`,
      multi: () => `${name} contains`,
      nested: () =>
        `${name}${pick([`[${head(0)}]`, '[input.k]', '.a', '.b.a', `[${head(0)}].a`, `.a[${head(0)}]`])} :=`,
    };
    const otherwise = form === 'single' && chance(0.2) ? ` else := ${scalar()}` : '';
    return `${start[form]()} ${head(1 + below(2))} if { ${condition} }${otherwise}`;
  }

  return (packageName) => {
    variableCount = 0;
    const names = { rules: [], functions: [] };
    const lines = [`package ${packageName}`];
    for (let at = below(3); at > 0; at--) {
      const form = pick(['function', 'single', 'single', 'multi', 'nested']);
      lines.push(...times(1 + below(2), () => rule(names, `r${at}`, form)));
      names[form === 'function' ? 'functions' : 'rules'].push(`r${at}`);
    }
    return [...lines, `p if { ${body({ ...names, variables: [] }, 3, 1)} }`].join('\n');
  };
}
