import t from 'tap';
import { builtins, specializers } from '#postern/rego/builtins/registry.js';
import {
  builtinContext,
  callBuiltin,
  checkOutcomes,
  differencesFromOpa,
  num,
  set,
} from '../../support/builtin-oracle.js';
import { needs, opa } from '../../support/oracle.js';

const AWS = { aws_access_key: 'a', aws_secret_access_key: 'b', aws_region: 'r', aws_service: 's3' };

t.test('CIDRs', async (t) => {
  checkOutcomes(t, [
    [['net.cidr_contains', '10.0.0.0/8', '10.255.255.255'], 'true'],
    [['net.cidr_contains', '10.0.0.0/8', '::ffff:10.0.0.1'], 'true'],
    [['net.cidr_contains', '10.0.0.0/8', '10.0.0.0/7'], 'false'],
    [['net.cidr_contains', '::ffff:10.0.0.0/104', '10.0.0.1'], 'true'],
    [['net.cidr_contains', '::/0', '10.0.0.1'], 'false'],
    [['net.cidr_is_valid', '010.0.0.0/8'], 'false'],
    [['net.cidr_intersects', 'fe80::/10', 'fe80::1/128'], 'true'],
    [['net.cidr_expand', '1:0:0:1::3/127'], '{"1:0:0:1::2", "1:0:0:1::3"}'],
    [['net.cidr_merge', ['1.0.0.1/32', '1.0.0.2/31', '1.0.0.4/30', '1.0.0.0/32']], '{"1.0.0.0/29"}'],
    [['net.cidr_contains_matches', { k: ['1.0.0.0/8', 0] }, ['2.0.0.0', '1.0.0.1']], '{["k", 1]}'],
    [['net.lookup_ip_addr', '0:0::1'], '{"::1"}'],
  ]);
  const compiled = specializers.get('net.cidr_contains')(['10.0.0.0/8', undefined]);
  t.same(
    ['10.1.1.1', '11.0.0.0'].map((address) => compiled(builtinContext(), '10.0.0.0/8', address)),
    [true, false],
  );
  const limited = builtinContext({ budget: { maxValueBytes: 2 ** 20 } });
  t.throws(() => builtins.get('net.cidr_expand')(limited, '::/0'), { code: 'eval_memory_error' });
});

t.test('an AWS signature covers the request', async (t) => {
  const signature = (more) =>
    callBuiltin('providers.aws.sign_req', { method: 'GET', url: 'https://a.test/x', ...more }, AWS, 0).headers
      .Authorization;
  t.match(signature({}), /^AWS4-HMAC-SHA256 Credential=a\/19700101\/r\/s3\/aws4_request,SignedHeaders=host;/);
  const variants = [
    {},
    { method: 'PUT' },
    { url: 'https://a.test/x?y' },
    { body: 1 },
    { headers: { a: 'b' } },
  ];
  t.equal(new Set(variants.map(signature)).size, variants.length);
});

t.test('the same as OPA', needs({ opa }), async (t) => {
  const texts = [
    '0.0.0.0/0',
    '10.0.0.0/8',
    '10.1.2.3/08',
    '10.1.2.3/31',
    '11.0.0.0/8',
    '10.1.2.3',
    '200.1.1.1',
    '255.255.255.255/32',
    '::/0',
    '::1',
    'FE80::/10',
    '1:0:0:2:0:0:0:3/126',
    '::1.2.3.4/128',
    '::ffff:10.1.2.3',
    '',
    'x',
    1,
  ];
  const pairs = texts.flatMap((a) => texts.map((b) => [a, b]));
  const collections = [
    '10.0.0.0/8',
    ['10.0.0.0/8', ['10.1.2.3/32', 1]],
    set('10.0.0.0/9'),
    { a: '10.0.0.0/7' },
    [],
    [[]],
    [[1]],
    [1],
    1,
    ['x'],
  ];
  const requests = [
    {},
    {
      url: 'http://a.test:80/a b/%2f/é?z=1&a=b c',
      headers: { 'X-A': ' b  c', 'User-Agent': 'u', Host: 'h' },
    },
    { url: 'http://a.test', body: { b: set(1), a: '<' } },
    { raw_body: 'r', body: 1, headers: { Authorization: 'old', 'x-amz-date': 'old', n: 1 } },
    { headers: { 'x-amz-content-sha256': 'given' } },
    { url: ':' },
    { url: 1 },
    { other: 1 },
  ];
  const configs = [
    {},
    { aws_service: 'sqs', aws_session_token: 't' },
    { disable_payload_signing: true },
    { disable_payload_signing: 1 },
    { aws_region: 1 },
  ];
  const calls = [
    ...pairs.flatMap((pair) => [
      ['net.cidr_contains', ...pair],
      ['net.cidr_intersects', ...pair],
    ]),
    // OPA crashes on some repeated IPv6 blocks.
    ...pairs.filter(([a, b]) => a !== b).map((pair) => ['net.cidr_merge', pair]),
    ...[
      ...texts,
      '1.2.3/8',
      '01.2.3.4/8',
      '1.2.3.4/33',
      '1.2.3.4/',
      '1.2.3.4/-1',
      ' 1.2.3.4/8',
      'fe80::1%e/64',
      '1::2::3/8',
    ].map((text) => ['net.cidr_is_valid', text]),
    ...['10.1.2.3/30', '1:0:0:2:0:0:0:3/126', '::ffff:1.2.3.4/127', 'x', 1].flatMap((text) => [
      ['net.cidr_expand', text],
      ['net.cidr_merge', text],
    ]),
    ...collections.flatMap((a) => collections.map((b) => ['net.cidr_contains_matches', a, b])),
    ...requests.flatMap((request) =>
      configs.map((config) => [
        'providers.aws.sign_req',
        { method: 'get', url: 'https://a.test/', ...request },
        { ...AWS, ...config },
        num('1451311705000000000'),
      ]),
    ),
    ...[-1, 1.5, 'a'].map((time) => [
      'providers.aws.sign_req',
      { method: 'get', url: 'https://a.test/' },
      AWS,
      time,
    ]),
  ];
  t.same(differencesFromOpa(calls), []);
});
