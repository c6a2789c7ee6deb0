import t from 'tap';
import { childrenOf } from '#postern/rego/syntax/nodes.js';
import { parseModule, parseQuery } from '#postern/rego/syntax/parse.js';
import { firstProblem } from '../../support/parser-oracle.js';

const parse = (text, version = 1) => parseModule({ name: 'm.rego', text, version });
const V2 = parse('package p\nimport rego.v2').imports;

/** A node as `(kind children…)`. */
function show(node) {
  if (node.kind === 'scalar') return typeof node.value === 'string' ? `'${node.value}'` : String(node.value);
  if (node.kind === 'var') return node.name;
  const children = childrenOf(node).map(show).join(' ');
  if (node.kind === 'term' && node.withs.length === 0) return children;
  return node.kind === 'call' ? `(${children})` : `(${node.kind} ${children})`;
}

t.test('expressions group as in OPA', async (t) => {
  for (const [text, tree] of [
    ['a + b * c - d', '(minus (plus a (mul b c)) d)'],
    ['a | b & c == d', '(equal (or a (and b c)) d)'],
    ['-a * -1.50', '(mul (minus 0 a) -1.50)'],
    ['x := 1\n- 1', '(assign x (minus 1 1))'],
    ['k, v in xs', "((ref internal 'member_3') k v xs)"],
    ['[k, v in xs]', "(array k ((ref internal 'member_2') v xs))"],
    ['[a | b]', '(comprehension a b)'],
    ['[a | b, c]', '(array (or a b) c)'],
    ['f(x).if[0]', "(ref (f x) 'if' 0)"],
    ['{"a": 1, "b": 2, "a": 3}', "(object 'a' 3 'b' 2)"],
    ['not.x', "(ref not 'x')"],
    ['12345678901234567890', '12345678901234567890'],
    ['"\\u00e9\\ud800" == `\\n`', "(equal 'é\ufffd' '\\n')"],
    ['some k, v in xs with input as 1', '(someIn k v xs input 1)'],
    ['not a or b and c', '(or (not a) (and b c))'],
    ['(a or b) and { c; d } with input as 1', '(and (or a b) c d input 1)'],
    ['(a + 1) > b or not (c or d)', '(or (gt (plus a 1) b) (not (or c d)))'],
  ])
    t.equal(parseQuery(text, { version: 1, imports: V2 }).map(show).join('; '), tree, text);
});

t.test('template strings', async (t) => {
  const parts = (text) =>
    parseQuery(text, { version: 1 })[0].term.parts.map((part) => (part.kind ? [show(part)] : part));
  t.strictSame(parts('$"a\\{\\n{x}} # {1 + 2}"'), ['a{\n', ['x'], '} # ', ['(plus 1 2)']]);
  t.strictSame(parts('$`\\n\n{$"{y}"}\\{`'), ['\\n\n', ['(template y)'], '{']);
});

t.test('rule forms', async (t) => {
  const describe = ({ name, path, form, args, branches }) =>
    [
      form,
      ...[name, ...path, ...args].map(show),
      ...branches.map((b) => `=${show(b.value)}/${b.body.length}`),
    ].join(' ');
  for (const [version, text, rules] of [
    [1, 'a.b[k] := v if { x; y }', "single a 'b' k =v/2"],
    [1, 'p[x] if y', 'single p x =true/1'],
    [1, 'p.q contains x', "multi p 'q' =x/0"],
    [1, 'f(1)', 'function f 1 =true/0'],
    [1, 'f() := 1', 'single f =1/0'],
    [1, 'p := 1 if a else if b else := 3', 'single p =1/1 =true/1 =3/0'],
    [1, 'p if {1} == {1}', 'single p =true/1'],
    [0, 'deny [msg] { a } { b; c }', 'multi deny =msg/1, multi deny =msg/2'],
    [0, 'p.a { x }\np.a.b { x }', "multi p ='a'/1, single p 'a' 'b' =true/1"],
    [0, 'default["a"]', "multi default ='a'/0"],
    [0, 'if = 1', 'single if =1/0'],
  ])
    t.equal(parse(`package p\n${text}`, version).rules.map(describe).join(', '), rules, text);
});

t.test('errors have the place and words of OPA', async (t) => {
  for (const [text, expected] of [
    ['p { true }', '2:1 `if` keyword is required before rule body'],
    ['p if { a b }', '2:10 unexpected identifier token: expected \\n or ; or }'],
    ['p := "😀😀" @', '2:11 illegal token'],
    ['p := "abc', '2:6 non-terminated string'],
    ['p := 01', '2:6 unexpected number token: expected number without leading zero'],
    ['p := 1e30103', '2:6 number too big'],
    ['p := [1,', '2:8 unexpected eof token'],
    ['p := $"{x := 1}"', "2:9 unexpected assignment (':=') in template-string expression"],
    ['default p := input.x', '2:1 illegal default rule (value cannot contain ref)'],
    ['p contains 1 if a else := 2', '2:19 else keyword cannot be used on multi-value rules'],
    ['in := 1', '2:1 in keyword cannot be used for rule name'],
    ['import rego.v3', '2:8 invalid import `rego.v3`, must be one of: `rego.v1`, `rego.v2`'],
    [
      '# METADATA\n# scope: package\np := 1',
      "2:1 annotation scope 'package' must be applied to package (have rule)",
    ],
    ['# METADATA\np := 1', '2:1 expected METADATA block, found whitespace'],
  ]) {
    const { code, message, location } = firstProblem(`package p\n${text}`, 1);
    t.equal(`${code} ${location.row}:${location.col} ${message}`, `rego_parse_error ${expected}`);
  }
});

t.test('METADATA goes to the statement below it', async (t) => {
  const module = parse(
    [
      '# METADATA\n# title: Top\n# scope: subpackages\npackage p',
      '# METADATA\n# entrypoint: true\n# authors: ["Platform team <platform@example.com>"]',
      '# related_resources: [https://example.com]\n# schemas: [{input.a: schema.b}]\n# custom: {__proto__: 1}',
      'q := 1\nr := 2',
    ].join('\n'),
  );
  t.strictSame(module.package.annotations[0].fields, { scope: 'subpackages', title: 'Top' });
  t.strictSame(module.rules[0].annotations[0].fields, {
    scope: 'document',
    entrypoint: true,
    authors: [{ name: 'Platform team', email: 'platform@example.com' }],
    related_resources: [{ ref: 'https://example.com' }],
    schemas: [{ path: ['input', 'a'], schema: ['schema', 'b'] }],
    custom: JSON.parse('{"__proto__": 1}'),
  });
  t.strictSame(module.rules[1].annotations, []);
});

t.test('a byte-order mark and CRLF', async (t) => {
  const { rules } = parse('\ufeffpackage p\r\n# METADATA\r\n# title: T\r\np if {\r\n\ta # c\r\n\tb\r\n}\r\n');
  t.equal(rules[0].annotations[0].fields.title, 'T');
  t.match(rules[0].branches[0].body[1].location, { row: 6, col: 2 });
});

t.test('deep nesting is an error, never a stack overflow', async (t) => {
  const openers = [
    '[',
    '{',
    '(',
    'f(',
    'a[',
    '$"{',
    '[x | ',
    '{1: ',
    'not {',
    'every x in y {',
    '{a} or {',
    '(not ',
  ];
  for (const opener of openers)
    t.match(
      firstProblem(`package p\nimport rego.v2\np if ${opener.repeat(50_000)}`, 1).message,
      /deeper than/,
      opener,
    );
  for (const link of [' + 1', ' or 1', '().x'])
    t.match(
      firstProblem(`package p\nimport rego.v2\np if f${link.repeat(50_000)}`, 1).message,
      /deeper than/,
      link,
    );
});

t.test('text with several readings at each level does not multiply them', async (t) => {
  for (const [opener, closer] of [
    ['[a | ', ', b]'],
    ['{a: b | ', ', c: d}'],
    ['{', '}'],
    ['(', ' or a)'],
    ['[a | some b, ', ']'],
    ['(a, ', ')'],
  ])
    t.doesNotThrow(() =>
      firstProblem(`package p\nimport rego.v2\np if ${opener.repeat(100)}x${closer.repeat(100)}`, 1),
    );
});

t.test('large modules', async (t) => {
  const rules = Array.from({ length: 20_000 }, (_, at) => `allow if { input.user == "😀${at}" }`);
  t.equal(parse(`package p ${rules.join(' ')}`).rules.length, 20_000);
  t.equal(
    parse(`package p\nxs := [${'1,'.repeat(200_000)}]`).rules[0].branches[0].value.items.length,
    200_000,
  );
});
