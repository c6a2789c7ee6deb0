import { num, set } from './builtin-oracle.js';
import { textOf, words } from './text-calls.js';

const DATA = {
  n: 1,
  z: 0,
  f: num('1.50'),
  s: "a<é='b",
  e: '',
  t: true,
  u: null,
  l: [1, 'x', null, [2]],
  m: { b: 'B', a: { c: null } },
  o: {},
};
const ODD_DATA = [{ s: set(1, 2) }, { s: set() }, { s: 'a\x07' }, { s: '\n\u2028😀' }];
const TERMS = words(
  '. $ .n .z .f .s .s .e .t .u .l .l .m .m .o .q .m.a .m.a.c .u.x .q.x $.m.b $x $x 0 1 2 -1 1.5 0x10 true nil ' +
    `"a" "b" "" "%v|%5s" "%d%q" 'a' \`r\` "\\xff\\n"`,
);
const FUNCTIONS = words('and or not eq ne lt le gt ge len index slice print println printf html js urlquery');

function pipeline(random, depth = 0) {
  const term = () =>
    depth < 2 && random.chance(0.15) ? `(${pipeline(random, depth + 1)})` : random.pick(TERMS);
  const call = (most) => [random.pick(FUNCTIONS), ...random.times(most - random.below(2), term)].join(' ');
  return (random.chance(0.6) ? term() : call(2)) + (random.chance(0.1) ? ` | ${call(1)}` : '');
}

function statements(random, depth = 0) {
  const action = (text) =>
    `${random.pick(['{{', '{{', '{{ ', '{{- '])}${text}${random.pick(['}}', '}}', ' -}}'])}`;
  const value = () => pipeline(random);
  const body = () => statements(random, depth + 1);
  const block = (head, middle = 'else') =>
    action(head) + body() + (random.chance(0.4) ? action(middle) + body() : '') + action('end');
  const simple = [
    () => random.pick([' a ', '\n', 'b']),
    () => action(value()),
    () => action(value()),
    () => action(random.pick([`$x = ${value()}`, `$x := ${value()}`, '/* c */', 'template "t" .m'])),
  ];
  const nested = [
    () => block(`if ${value()}`, random.pick(['else', `else if ${value()}`])),
    () => block(`with ${value()}`, random.pick(['else', `else with ${value()}`])),
    () =>
      block(`range ${random.pick(['', '$x := ', '$i, $x := '])}${random.pick(['.l', '.m', '2', value()])}`),
    () => `{{range .l}}${body()}{{if .}}${action(random.pick(['break', 'continue']))}{{end}}.{{end}}`,
  ];
  return random
    .times(1 + random.below(2), () => random.pick(depth < 2 ? [...simple, ...nested] : simple)())
    .join('');
}

/** One random call of `strings.render_template`. */
export function templateCall(random) {
  const noise = [' ', ' ', ...words('{{ {{ }} }} if end else block "t" .a $x := , ( ) | 1 len - /* */ "')];
  const source = random.chance(0.15) ? `{{${textOf(random, noise, 6)}}}` : statements(random);
  const data = random.chance(0.02) ? random.pick(ODD_DATA) : DATA;
  return ['strings.render_template', `{{$x := 1}}${source}{{define "t"}}<{{.b}}>{{end}}`, data];
}
