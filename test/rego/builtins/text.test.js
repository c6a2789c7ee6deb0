import t from 'tap';
import { RE2JS } from 're2js';
import { CompileCache } from '#postern/rego/builtins/compile-cache.js';
import { toNativePattern } from '#postern/rego/builtins/regex/native-pattern.js';
import { compilePattern } from '#postern/rego/builtins/regex/pattern.js';
import { builtins, specializers } from '#postern/rego/builtins/registry.js';
import { builtinContext, checkOutcomes, describeCall, num, set } from '../../support/builtin-oracle.js';
import { seededRandom } from '../../support/random.js';
import { globCall, regexCall, sprintfCall, stringCall } from '../../support/text-calls.js';

const failure = (message) => `eval_builtin_error: ${message}`;

t.test('strings count code points, map case one by one, and keep raw bytes', async (t) => {
  checkOutcomes(t, [
    [['substring', 'a😀é', 1, 1], '"😀"'],
    [['substring', 'abc', -1, 1], failure('negative offset')],
    [['indexof_n', '😀aaa', 'aa'], '[1, 2]'],
    [['upper', 'ßᾳé'], '"ßᾼÉ"'],
    [['lower', 'İAΣ'], '"iaσ"'],
    [['split', 'a😀', ''], '["a", "😀"]'],
    [['strings.split_n', 'a,b,c', ',', -2], '["b", "c"]'],
    [['replace', 'a-b', '-', '$&$$'], '"a$&$$b"'],
    [['strings.replace_n', { a: 'b', b: 'a' }, 'abba'], '"baab"'],
    [['trim', '😀😁a😀', '😀'], '"😁a"'],
    [['trim_space', '\u0085a\ufeff'], '"a\\ufeff"'],
    [['concat', '', ['\udcc3', '\udca9']], '"é"'],
    [['endswith', 'é', '\udca9'], 'true'],
    [['endswith', '💀', '\udcff'], 'false'],
    [['strings.any_prefix_match', ['x', 'abc'], set('b', 'ab')], 'true'],
  ]);
});

t.test('sprintf formats as Go does', async (t) => {
  for (const [format, values, text] of [
    ['got %v %v', [{ k: [1, 'x'] }, set('b', 'a')], 'got {"k": [1, "x"]} {"a", "b"}'],
    ['%q %x %5s|%-5s|', ['ops', 'hi', 'é', 'a'], '"ops" 6869     é|a    |'],
    [
      '%f %.0f %.2f %e %v',
      [1.5, 2.5, 0.125, 1234.5, 1234567.5],
      '1.500000 2 0.12 1.234500e+03 1.2345675e+06',
    ],
    ['%05d %#x %c %d', [-42, 255, 233, num('36893488147419103233')], '-0042 0xff é 36893488147419103233'],
    ['%[2]s %[1]s %[3]s', ['a', 'b'], 'b a %!s(BADINDEX)'],
    ['%d %f %s', ['a', 1], '%!d(string=a) %!f(int64=1) %!s(MISSING)'],
    ['a', [1, 'x'], 'a%!(EXTRA int64=1, string=x)'],
  ]) {
    t.equal(builtins.get('sprintf')(builtinContext(), format, values), text);
  }
});

t.test('regular expressions and globs', async (t) => {
  checkOutcomes(t, [
    [['regex.match', '^cat$', 'bobcats'], 'false'],
    [['regex.match', '^cat$', 'cat'], 'true'],
    [['regex.match', '^cat$', 'cat\n'], 'false'],
    [['regex.match', '^.\\S$', '😀\v'], 'true'],
    [['regex.match', '(?i)^\\pL[[:digit:]]$', 'É1'], 'true'],
    [['regex.match', '^(a+)+$', `${'a'.repeat(5000)}b`], 'false'],
    [['regex.match', 'a*a*a*a*a*a*b', 'a'.repeat(4000)], 'false'],
    [['regex.match', '(', ''], failure('error parsing regexp: missing closing ): `(`')],
    [['regex.is_valid', '(?=a)'], 'false'],
    [['regex.split', '(,)', 'a,b,'], '["a", "b", ""]'],
    [['regex.find_n', 'a*', 'baac', -1], '["", "aa", ""]'],
    [['regex.replace', 'ab', '(?P<n>a)|(?P<n>b)', '<${n}$1x$$>'], '"<a$><b$>"'],
    [['regex.template_match', 'urn.{[a-z]{2}}', 'urn.ab', '{', '}'], 'true'],
    [['regex.globs_match', 'a.a.[0-9]+', '.b.b2359'], 'true'],
    [['regex.globs_match', '[a-z]+', '[0-9]+'], 'false'],
    [['glob.match', 'img*', [], 'img.png'], 'false'],
    [['glob.match', 'img*', null, 'img.png'], 'true'],
    [['glob.match', '/a/*/b/**', ['/'], '/a/x/b/y/z'], 'true'],
    [['glob.match', '**/*.js', ['/'], 'a/b/c.js'], 'true'],
    [['glob.match', '{a,[!x]?}c', [], 'é😀c'], 'true'],
    [['glob.match', '**a'.repeat(30) + '*b?', [], 'a'.repeat(500)], 'false'],
    [['glob.match', '{a', [], 'a'], failure('glob: syntax error at 2: unclosed `{`')],
  ]);
});

t.test('encodings', async (t) => {
  checkOutcomes(t, [
    [['base64.decode', '/w=='], '"\\xff"'],
    [['base64.decode', 'YQ'], failure('illegal base64 data at input byte 0')],
    [['base64url.decode', 'YQ'], '"a"'],
    [['hex.decode', 'ag'], failure("encoding/hex: invalid byte: U+0067 'g'")],
    [['json.unmarshal', '{"__proto__": 7.0}'], '{"__proto__": 7.0}'],
    [['json.unmarshal', '[1,]'], failure("invalid character ']' looking for beginning of value")],
    [['json.marshal_with_options', [1], { prefix: '#' }], '"#[\\n#\\t1\\n#]"'],
    [
      ['yaml.marshal', { a10: ['no', 'x\ny'], a2: {} }],
      '"a2: {}\\na10:\\n  - \\"no\\"\\n  - |-\\n    x\\n    y\\n"',
    ],
    [['yaml.is_valid', 1], 'false'],
    [['urlquery.decode_object', '__proto__=1&a=+&a'], '{"__proto__": ["1"], "a": [" ", ""]}'],
    [['urlquery.encode_object', { b: set('y', 'x'), a: 'é ' }], '"a=%C3%A9+&b=x&b=y"'],
    [
      ['uri.parse', 'HTTP://[::1]:80/%2F'],
      '{"hostname": "::1", "path": "//", "port": "80", "raw_path": "/%2F", "scheme": "http"}',
    ],
    [['uuid.parse', '000003e848b941ee8200325096b39f47'], '{"variant": "RFC4122", "version": 4}'],
  ]);
});

t.test('times', async (t) => {
  const noon = num('1719835200000000001');
  checkOutcomes(t, [
    [['time.clock', [noon, 'Europe/Berlin']], '[14, 0, 0]'],
    [['time.clock', [0, 'europe/berlin']], failure('unknown time zone europe/berlin')],
    [['time.format', noon], '"2024-07-01T12:00:00.000000001Z"'],
    [['time.format', [noon, 'America/New_York', 'RFC1123']], '"Mon, 01 Jul 2024 08:00:00 EDT"'],
    [['time.date', -1], '[1969, 12, 31]'],
    [['time.parse_rfc3339_ns', '2024-07-01T14:00:00.000000001+02:00'], String(noon)],
    [['time.parse_rfc3339_ns', '2262-04-11T23:47:16.854775808Z'], failure('time outside of valid range')],
    [['time.parse_ns', '2 Jan 06', '30 feb 24'], failure('parsing time "30 feb 24": day out of range')],
    [['time.add_date', [noon, 'Europe/Berlin'], 0, 6, 0], '1735736400000000001'],
    [['time.diff', noon, 0], '[54, 6, 0, 12, 0, 0]'],
    [['time.parse_duration_ns', '-1.5d2ms'], '-129600002000000'],
  ]);
});

t.test('the clock and random UUIDs hold still during an evaluation', async (t) => {
  let ticks = 0n;
  const context = builtinContext({ host: { nowNs: () => ++ticks } });
  const call = (name, ...operands) => builtins.get(name)(context, ...operands);
  t.strictSame([call('time.now_ns'), call('time.now_ns')], [1, 1]);
  t.match(call('uuid.rfc4122', 'a'), /^[\da-f]{8}-[\da-f]{4}-4[\da-f]{3}-[89ab][\da-f]{3}-[\da-f]{12}$/);
  t.equal(call('uuid.rfc4122', 'a'), call('uuid.rfc4122', 'a'));
  t.not(call('uuid.rfc4122', 'a'), call('uuid.rfc4122', 'b'));
});

t.test('templates', async (t) => {
  const render = (source) => ['strings.render_template', source, { list: ['a', 'b'], n: 1 }];
  checkOutcomes(t, [
    [render('{{range $i, $x := .list}}{{if $i}}, {{end}}{{$x | printf "%2s"}}{{end}}'), '" a,  b"'],
    [render('{{define "t"}}<{{.}}>{{end}} {{- template "t" .n}}{{.constructor}}'), '"<1><undefined>"'],
    [render('{{nope}}'), failure('template: template:1: function "nope" not defined')],
    [render(`{{${'('.repeat(10_000)}`), failure('template: template:1: max expression depth exceeded')],
    [
      render('{{template "template"}}'),
      failure(
        'template: template:1:11: executing "template" at <{{template "template"}}>: exceeded maximum template depth (500)',
      ),
    ],
  ]);
});

t.test('output far larger than the operands meets the memory limit', async (t) => {
  const long = 'a'.repeat(2000);
  const many = Array(2000).fill(long);
  for (const [name, ...operands] of [
    ['concat', ',', many],
    ['replace', long, 'a', long],
    ['replace', long, '', long],
    ['strings.replace_n', { a: long }, long],
    ['regex.replace', long, 'a', long],
    ['sprintf', '%999999d%999999[1]d', [1]],
    ['sprintf', '%v', [many]],
    ['json.marshal', many],
    ['json.marshal_with_options', Array(2000).fill(1), { indent: long }],
    ['yaml.marshal', many],
    ['urlquery.encode_object', { a: many }],
    ['strings.render_template', '{{range 2000}}{{$.a}}{{end}}', { a: long }],
  ]) {
    const context = builtinContext({ budget: { maxValueBytes: 1_000_000 } });
    t.throws(() => builtins.get(name)(context, ...operands), { code: 'eval_memory_error' }, name);
  }
});

t.test('what OPA takes and Postern cannot is never merely undefined', async (t) => {
  const nested = (depth) => '['.repeat(depth) + ']'.repeat(depth);
  for (const [name, ...operands] of [
    ['json.unmarshal', nested(1001)],
    ['yaml.is_valid', nested(1001)],
    ['regex.globs_match', 'a*b*'.repeat(501), 'a'],
  ]) {
    t.throws(() => builtins.get(name)(builtinContext(), ...operands), { code: 'eval_memory_error' }, name);
  }
  checkOutcomes(t, [
    [['json.is_valid', nested(10_000)], 'true'],
    [['json.unmarshal', nested(10_001)], failure("invalid character '[' exceeded max depth")],
    [['json.unmarshal', '['.repeat(2000)], failure('unexpected EOF')],
  ]);
});

t.test('long work meets the deadline', async (t) => {
  const long = 'a'.repeat(10_000);
  for (const [name, ...operands] of [
    ['strings.render_template', '{{range 999999999999}}{{end}}', {}],
    ['regex.match', '(a|b)*c', long],
    ['glob.match', '*?*?b*', [], long],
    ['yaml.is_valid', long],
  ]) {
    const context = builtinContext({ budget: { deadline: 0 } });
    t.throws(() => builtins.get(name)(context, ...operands), { code: 'eval_cancel_error' }, name);
  }
});

t.test('the cache of patterns is bounded in count and in length', async (t) => {
  const cache = new CompileCache(2);
  const [long, longer] = ['x'.repeat(200_000), 'y'.repeat(200_001)];
  const keptAfter = (sources) => {
    for (const source of sources) cache.add(source, true);
    return sources.map((source) => cache.get(source) ?? false);
  };
  t.strictSame(keptAfter(['a', 'b', 'c']), [false, true, true]);
  t.strictSame(keptAfter([long, longer]), [false, true]);
});

t.test('a call with constant operands gives what the general call gives', async (t) => {
  const random = seededRandom(1);
  const attempt = (builtin, operands) => {
    try {
      return builtin(builtinContext(), ...operands);
    } catch (error) {
      return error.message;
    }
  };
  const calls = [stringCall, sprintfCall, regexCall, globCall].flatMap((make) =>
    random.times(1500, () => make(random)),
  );
  const pairs = calls.flatMap(([name, ...operands]) => {
    const special = specializers.get(name)?.(
      operands.map((operand) => (random.chance(0.7) ? operand : undefined)),
    );
    return special ? [{ name, operands, special }] : [];
  });
  const differing = pairs.filter(
    ({ name, operands, special }) => attempt(special, operands) !== attempt(builtins.get(name), operands),
  );
  t.ok(pairs.length > 1000);
  t.strictSame(
    differing.map(({ name, operands }) => describeCall([name, ...operands])),
    [],
  );
});

t.test('a pattern given to the native engine matches what RE2 matches', async (t) => {
  const random = seededRandom(2);
  const calls = random
    .times(6000, () => regexCall(random))
    .filter(
      ([name, ...operands]) =>
        name === 'regex.match' && operands.every((operand) => typeof operand === 'string'),
    );
  const native = calls.filter(([, source]) => toNativePattern(source));
  const texts = calls.slice(0, 50).map(([, , text]) => text);
  const differing = native.filter(([, source]) => {
    const [{ regExp }, program] = [toNativePattern(source), RE2JS.compile(source)];
    return texts.some((text) => regExp.test(text) !== program.test(text.toWellFormed()));
  });
  t.ok(native.length > 300);
  t.strictSame(differing, []);
  const context = builtinContext();
  // Asking for groups takes a search to RE2JS.
  const spans = (source, text, withGroups) =>
    [...compilePattern(context, source).matches(context, text, withGroups)]
      .map((all) => all.slice(0, 2))
      .join(' ');
  const misplaced = native.filter(([, source]) =>
    texts.slice(0, 10).some((text) => spans(source, text, false) !== spans(source, text, true)),
  );
  t.strictSame(misplaced, []);
  t.equal(toNativePattern('(a+)+$'), undefined);
  t.ok(toNativePattern('a*a*a*a*a*a*b').maxTextLength < 5);
});
