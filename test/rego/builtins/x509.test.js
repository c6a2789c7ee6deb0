import t from 'tap';
import { BuiltinError } from '#postern/rego/builtins/builtin.js';
import { callBuiltin, differencesFromOpa, num, set } from '../../support/builtin-oracle.js';
import { needs, opa } from '../../support/oracle.js';
import * as x from '../../support/x509.js';

const VERIFY = 'crypto.x509.parse_and_verify_certificates';
const { authority, dns, email, ip, names, nameConstraints, uri } = x;

/** A root, an intermediate and a leaf, each with what is given for it. */
function chain({ root = {}, middle = {}, leaf = {} }) {
  const top = x.certificate('root', { extensions: [authority()], ...root });
  const between = x.certificate('middle', { issuer: top, extensions: [authority()], ...middle });
  const bottom = x.certificate('leaf', {
    issuer: between,
    extensions: [names(dns('a.test'), dns('*.w.test'), ip(127, 0, 0, 1))],
    ...leaf,
  });
  return top.pem + between.pem + bottom.pem;
}

const having = (...extensions) => ({ extensions });
const constrained = (constraints, ...leafNames) =>
  chain({ middle: having(authority(), nameConstraints(constraints)), leaf: having(names(...leafNames)) });
const explicitPolicy = x.extension('2.5.29.36', x.sequence(x.der(0x80, [0])), true);
const mapping = x.extension('2.5.29.33', x.sequence(x.sequence(x.objectId('1.2.3'), x.objectId('1.2.4'))));
const plain = chain({});
const rsaKey = x.newKey('rsa');
const edKey = x.newKey('ed25519');
const selfSigned = x.certificate('self');

const CHAINS = [
  ['a plain chain', true, plain],
  ['RSA and Ed25519 issuers', true, chain({ root: { key: rsaKey }, middle: { key: edKey } })],
  ['a leaf that is the root', true, selfSigned.pem + selfSigned.pem],
  ['a lone certificate', false, selfSigned.pem],
  ['another root of the same name', false, x.certificate('root', having(authority())).pem + plain],
  ['a forged leaf', false, chain({ leaf: { issuer: { name: 'middle', key: x.newKey() } } })],
  ['a SHA-1 signature', false, chain({ leaf: { hash: 'sha1' } })],
  ...['root', 'middle', 'leaf'].flatMap((link) => [
    [`an expired ${link}`, false, chain({ [link]: { until: 2021 } })],
    [`a ${link} not yet valid`, false, chain({ [link]: { from: 2110 } })],
    [
      `an unknown critical extension on the ${link}`,
      false,
      chain({ [link]: having(authority(), x.extension('1.2.9', x.der(5), true)) }),
    ],
    [`a ${link} for clients only`, false, chain({ [link]: having(authority(), x.usages(2)) })],
  ]),
  ...['root', 'middle'].flatMap((link) => [
    [`a ${link} with no constraints`, false, chain({ [link]: having() })],
    [
      `a ${link} that is no authority`,
      false,
      chain({ [link]: having(x.extension('2.5.29.19', x.sequence())) }),
    ],
    [`a ${link} that may not sign`, false, chain({ [link]: having(authority(), x.keyUsage(0x80)) })],
    [`a ${link} that may sign`, true, chain({ [link]: having(authority(), x.keyUsage(0x04)) })],
  ]),
  ['too long a path', false, chain({ root: having(authority(0)) })],
  ['a path just short enough', true, chain({ root: having(authority(1)), middle: having(authority(0)) })],
  [
    'a permitted domain',
    true,
    constrained({ permitted: [dns('a.test')] }, dns('b.A.test'), email('u@c.test')),
  ],
  ['a look-alike domain', false, constrained({ permitted: [dns('a.test')] }, dns('ba.test'))],
  ['only subdomains', false, constrained({ permitted: [dns('.a.test')] }, dns('a.test'))],
  ['an excluded domain', false, constrained({ excluded: [dns('a.test')] }, dns('ok.test'), dns('b.a.test'))],
  ['a final dot', false, constrained({ excluded: [dns('a.test')] }, dns('a.test.'))],
  ['a wildcard over an excluded name', false, constrained({ excluded: [dns('b.a.test')] }, dns('*.a.test'))],
  ['a permitted address', true, constrained({ permitted: [ip(10, 0, 0, 0, 255, 0, 0, 0)] }, ip(10, 1, 1, 1))],
  ['another address', false, constrained({ permitted: [ip(10, 0, 0, 0, 255, 0, 0, 0)] }, ip(11, 1, 1, 1))],
  ['a permitted mailbox', true, constrained({ permitted: [email('u@a.test')] }, email('u@A.test'))],
  ['another mailbox', false, constrained({ permitted: [email('u@a.test')] }, email('v@a.test'))],
  ['a mailbox in a subdomain', true, constrained({ permitted: [email('a.test')] }, email('v@b.a.test'))],
  ['a permitted URI', true, constrained({ permitted: [uri('a.test')] }, uri('spiffe://a.test:1/x'))],
  ['another URI', false, constrained({ permitted: [uri('a.test')] }, uri('spiffe://a.test@b.test/x'))],
  ['a URI with no host', false, constrained({ excluded: [uri('a.test')] }, uri('urn:x'))],
  [
    'a constraint that is not understood',
    false,
    constrained({ permitted: [x.der(0xa4, x.sequence())] }, dns('a.test')),
  ],
  ...[
    ['the required policy', true, [], '1.2.3'],
    ['another policy', false, [], '1.2.4'],
    ['a mapped policy', true, [mapping], '1.2.4'],
    ['a policy that was mapped away', false, [mapping], '1.2.3'],
  ].map(([name, isValid, more, id]) => [
    name,
    isValid,
    chain({
      middle: having(authority(), explicitPolicy, x.policies('1.2.3'), ...more),
      leaf: having(x.policies(id)),
    }),
  ]),
];

const clientChain = chain({ leaf: having(x.usages(2)) });
const OPTIONS = [
  [true, plain, { DNSName: 'A.test.' }],
  [true, plain, { DNSName: 'x.w.test' }],
  [false, plain, { DNSName: 'y.x.w.test' }],
  [false, plain, { DNSName: 'leaf' }],
  [true, plain, { DNSName: '[127.0.0.1]' }],
  [false, plain, { DNSName: '127.0.0.2' }],
  [true, plain, { CurrentTime: num('1577836800000000000'), MaxConstraintComparisons: 5 }],
  [false, plain, { CurrentTime: num('1577836799999999999') }],
  [true, clientChain, { KeyUsages: set('KeyUsageClientAuth', 'KeyUsageCodeSigning') }],
  [true, clientChain, { KeyUsages: ['KeyUsageAny'] }],
  [false, clientChain, { KeyUsages: ['KeyUsageCodeSigning'] }],
];

const rich = x.certificate('é', {
  key: rsaKey,
  extensions: [
    authority(0),
    x.keyUsage(0x86),
    x.usages(1, 9, 77),
    names(
      dns('a.test'),
      email('u@a.test'),
      ip(...Array(15).fill(0), 1),
      ...['spiffe://u@a.test/x%2Fy?q#f%41', 'urn:a:b', 'file:/x', 'HTTP://a.test?'].map(uri),
    ),
    nameConstraints({
      permitted: [dns('a.test'), uri('.a.test')],
      excluded: [ip(10, 0, 0, 0, 255, 0, 0, 0), email('a.test')],
    }),
    x.policies('1.2.3'),
    mapping,
    explicitPolicy,
    x.extension('2.5.29.14', x.der(4, 'id')),
    x.extension('2.5.29.35', x.sequence(x.der(0x80, 'id'))),
    x.extension('2.5.29.31', x.sequence(x.sequence(x.der(0xa0, x.der(0xa0, uri('http://a.test/crl')))))),
    x.extension(
      '1.3.6.1.5.5.7.1.1',
      x.sequence(
        ...[1, 2].map((arc) =>
          x.sequence(x.objectId(`1.3.6.1.5.5.7.48.${arc}`), uri(`http://a.test/${arc}`)),
        ),
      ),
    ),
  ],
});
const base64 = (data) => Buffer.from(data).toString('base64');

t.test('chains are verified', async (t) => {
  for (const [name, isValid, pem] of CHAINS) t.equal(callBuiltin(VERIFY, pem)[0], isValid, name);
  for (const [isValid, pem, options] of OPTIONS)
    t.equal(callBuiltin(`${VERIFY}_with_options`, pem, options)[0], isValid, Object.values(options).join());
  t.same(
    callBuiltin(VERIFY, plain)[1].map(({ Subject }) => Subject.CommonName),
    ['leaf', 'middle', 'root'],
  );
});

t.test('a certificate shows its fields', async (t) => {
  t.has(callBuiltin('crypto.x509.parse_certificates', base64(rich.bytes))[0], {
    Subject: { CommonName: 'é' },
    NotAfter: '2120-01-01T00:00:00Z',
    IPAddresses: ['::1'],
    KeyUsage: 97,
    ExtKeyUsage: [1, 9],
    MaxPathLenZero: true,
    OCSPServer: ['http://a.test/1'],
    PublicKey: { E: 65537 },
  });
});

t.test('damage to any byte gives a result or a built-in error', async (t) => {
  const crashes = [...rich.bytes.keys()].flatMap((at) =>
    [0, 0xff].flatMap((byte) => {
      try {
        callBuiltin('crypto.x509.parse_certificates', base64(rich.bytes.with(at, byte)));
        return [];
      } catch (error) {
        return error instanceof BuiltinError ? [] : [`${at}: ${error}`];
      }
    }),
  );
  t.same(crashes, []);
});

t.test('the same as OPA', needs({ opa }), async (t) => {
  const keys = [rsaKey, edKey, x.newKey(), x.newKey('ec', { namedCurve: 'P-521' })];
  const keyTexts = [
    ...keys.map((key) => x.keyPem(key)),
    x.keyPem(rsaKey, 'pkcs1'),
    x.keyPem(keys[2], 'sec1'),
  ];
  const requests = [[], [names(dns('a.test'))], [names(uri('a://b')), x.keyUsage(4)]].map((list) =>
    x.certificateRequest('r', edKey, list),
  );
  const junk = ['', 'nope', 'invalid', 'YWJj', 1, rich.pem.slice(0, 99), `\n${rich.pem}`];
  const badOptions = [
    { x: 1 },
    { DNSName: 1 },
    { CurrentTime: 'a' },
    { CurrentTime: 1.5 },
    { KeyUsages: 1 },
    { KeyUsages: ['x', 'y'] },
    { MaxConstraintComparisons: 1.5 },
  ];
  const calls = [
    ...[...CHAINS.map((row) => row[2]), ...junk].map((pem) => [VERIFY, pem]),
    ...[...OPTIONS.map((row) => row.slice(1)), ...badOptions.map((options) => [plain, options])].map(
      (rest) => [`${VERIFY}_with_options`, ...rest],
    ),
    ...[rich.pem, base64(rich.pem), rich.pem + 'x', plain, keyTexts[0], ...junk].map((text) => [
      'crypto.x509.parse_certificates',
      text,
    ]),
    ...[...keyTexts, keyTexts.join(''), base64(keyTexts[1]), rich.pem, `\n${keyTexts[1]}`, ...junk].flatMap(
      (text) => [
        ['crypto.parse_private_keys', text],
        ['crypto.x509.parse_rsa_private_key', text],
      ],
    ),
    ...requests
      .flatMap(({ pem, bytes }) => [pem, base64(pem), base64(bytes)])
      .map((text) => ['crypto.x509.parse_certificate_request', text]),
    ...keys.map((key) => [
      'crypto.x509.parse_keypair',
      x.certificate('k', { key }).pem + rich.pem,
      x.keyPem(key),
    ]),
    ...[
      [base64(rich.bytes), base64(rsaKey.export({ format: 'der', type: 'pkcs8' }))],
      [base64(rich.pem), base64(keyTexts[4])],
      [rich.pem, keyTexts[1]],
      [selfSigned.pem, keyTexts[2]],
      [keyTexts[0], rich.pem],
      [rich.pem, rich.pem],
      ['x', 'x'],
    ].map((pair) => ['crypto.x509.parse_keypair', ...pair]),
  ];
  t.same(differencesFromOpa(calls), []);
});
