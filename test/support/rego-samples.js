// Small modules that between them use all of Rego's syntax, and a way to damage them.

const V1 = [
  'import data.lib.users as u\nimport input.request\ndefault allow := false\nallow if u[request.user].admin',
  'default f(_, x) := [1, {"a": null}]\nf(1, [x, _]) := x if x > 1\nf(2, y) = 3\ng(1)\nh() := 2',
  'p := 1 if { input.a } else := 2 if input.b else if { input.c; input.d } else := 4',
  'deny contains msg if {\n\tsome i, x in input.items # why\n\tnot x.ok\n\tmsg := sprintf("%d", [i])\n}',
  'a.b[k].c := v if { some k; v = input[k] }\na.d contains 1\na["e f"] := 2\nq[x] if x := 1\nr.s if true',
  'p if { every k, v in {"a": 1} { k != v; every w in [v] { w } } with input as 1 }',
  'p := [x | some x in {1, 2}; x % 2 == 0]\nq := {k: v | v := input[k]}\nr := {y |\n\ty := input[_][_]\n}',
  'p := -1.5e3 + 2 * (3 - -x) / 4\nq := {1} | {2} & set()\nr := [{1} | {2}, 3,]\ns := 1, 2 in [3] in {true}',
  'p := $"a {input.b} \\{ \\n {f(1) with input as 2}"\nq := $`x\n{$"{1}"} \\{`\nr := `a\\b`\ns := "\\u00e9😀"',
  'p if { q with input.a as 1 with data.b["c"] as [2] with count as f }\nq if { true } { false }',
  'if.a := input.if.else\np if { not.x; contains("a", "b"); x := [1][0]; f(x).y[z] }\nelse["b"] := 1',
  'p if {"a": 1}\nq if {1} == {1}\nr if {x | x := 1}\ns if not input.x = 1\nt := {1: 2, "a": {3}, [1]: x}',
  'import rego.v2\np if { a and not b or { c; d } and (e or f with input as 1) }\nq if not { x := 1; x }',
  'import future.keywords\np if { {a} or {b} }\nq if not (a and b)\nr := or({1}, {2})\ns if (1 + 2) > 1 and (not c)',
  'import future.keywords.or\np if { not a or b with c as 1 }\nimport future.keywords.not\nq if not (a with b as 1)',
  '# METADATA\n# title: A rule\n# custom:\n#   level: 1\np := 1\n\n# METADATA\n# entrypoint: true\nq := 2',
];

const V0 = [
  'default allow = false\nallow { input.a } { input.b }\np = 1 { false } else = 2 { true } else { true }',
  'p[x] { x := input[_] }\nq[k] = v { v := input[k] }\nr["a"]\ns.t { true }\nu.v.w\nf(x) = y { y := x }',
  'if := 1\nin = 2\ncontains(x) { every := x }\np { some x, y; not input[x][y] with input as {} }',
  'import future.keywords.in\nimport future.keywords.if\np if { some x in [1]; x in {1} }\nq[x] if x := 1',
  'import future.keywords.every\nimport future.keywords.contains\np contains 1 { every x in [1] { x } }',
  'import rego.v1\np contains x if { some x in input }\nq if input.a',
];

export const sampleModules = {
  0: V0.map((rules) => `package a.b\n${rules}\n`),
  1: V1.map((rules) => `package a["b"]\n${rules}\n`),
};

const PIECE = /\w+|:=|[=!<>]=|\$["`]|\s+|[^]/gu;
const INSERTS = [
  ...'{ } [ ] ( ) , ; : . | & + - * = := == < " ` $" \\ # _ x 1 "s" input set() é'.split(' '),
  ...'and as contains default else every if import in not null or package some true with'.split(' '),
  ' ',
  '\n',
];

/** `text` with one to three pieces dropped, added, replaced or copied. */
export function mutate(random, text) {
  const pieces = text.match(PIECE);
  random.times(1 + random.below(3) * random.below(2), () => {
    const insert = random.chance(0.7) ? random.pick(INSERTS) : random.pick(pieces);
    const edit = random.pick([[1], [0, insert], [1, insert], [0, ` ${insert} `]]);
    pieces.splice(random.below(pieces.length), ...edit);
  });
  return pieces.join('');
}
