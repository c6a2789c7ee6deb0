import { createHmac, createPublicKey } from 'node:crypto';
import { jwtVerify, SignJWT } from 'jose';
import t from 'tap';
import { builtins } from '#postern/rego/builtins/registry.js';
import {
  builtinContext,
  callBuiltin,
  checkOutcomes,
  differencesFromOpa,
  set,
} from '../../support/builtin-oracle.js';
import { needs, opa } from '../../support/oracle.js';
import { certificate, newKey } from '../../support/x509.js';

const json = JSON.stringify;
const encode = (part) => Buffer.from(typeof part === 'string' ? part : json(part)).toString('base64url');

function hmacToken(header, claims, secret = 's') {
  const signed = `${encode(header)}.${encode(claims)}`;
  return `${signed}.${createHmac('sha256', secret).update(signed).digest('base64url')}`;
}

const rsa = newKey('rsa');
const KEYS = {
  ...Object.fromEntries(['RS256', 'RS384', 'RS512', 'PS256', 'PS384', 'PS512'].map((alg) => [alg, rsa])),
  ES256: newKey('ec'),
  ES384: newKey('ec', { namedCurve: 'P-384' }),
  ES512: newKey('ec', { namedCurve: 'P-521' }),
  EdDSA: newKey('ed25519'),
};
const publicPem = (key) => createPublicKey(key).export({ format: 'pem', type: 'spki' });
const publicJwk = (key) => createPublicKey(key).export({ format: 'jwk' });
const signWithJose = (header, key) => new SignJWT({ sub: 'a' }).setProtectedHeader(header).sign(key);
const verifyName = (alg) => `io.jwt.verify_${alg.toLowerCase()}`;
const tokens = await Promise.all(
  Object.entries(KEYS).map(async ([alg, key]) => ({ alg, key, token: await signWithJose({ alg }, key) })),
);

const HS = { alg: 'HS256' };
const CLAIMS = [
  [true, { iss: 'a' }, { iss: 'a', alg: 'HS256' }],
  [false, { iss: 'a' }, { iss: 'b' }],
  [false, {}, { iss: 'a' }],
  [false, {}, { alg: 'HS384' }],
  [false, { aud: 'a' }, {}],
  [false, { aud: [] }, {}],
  [false, {}, { aud: 'a' }],
  [true, { aud: ['b', 'a'] }, { aud: 'a' }],
  [false, { aud: 'ab' }, { aud: 'a' }],
  [true, { exp: 2 }, { time: 1_999_999_999 }],
  [false, { exp: 2 }, { time: 2e9 }],
  [false, { exp: 2 }, {}],
  [true, { nbf: 2 }, { time: 2e9 }],
  [false, { nbf: 2 }, { time: 1_999_999_999 }],
  [false, { nbf: 9e9 }, {}],
].map(([isValid, claims, constraints]) => [
  isValid,
  ['io.jwt.decode_verify', hmacToken(HS, claims), { secret: 's', ...constraints }],
]);

t.test('digests', async (t) => {
  checkOutcomes(t, [
    [['crypto.md5', '\udcff'], '"00594fd4f42ba43fc1ca0427a0576295"'],
    [['crypto.sha1', 'abc'], '"a9993e364706816aba3e25717850c26c9cd0d89d"'],
    [['crypto.hmac.md5', 'what do ya want for nothing?', 'Jefe'], '"750c783e6ab0b503eaa86e310a5db738"'],
    [['crypto.hmac.equal', 'a', 'ab'], 'false'],
    [['crypto.hmac.equal', 'a', 'a'], 'true'],
  ]);
});

t.test('each algorithm agrees with jose, with each form of key', async (t) => {
  for (const { alg, key, token } of tokens) {
    const forms = [
      publicPem(key),
      certificate('k', { key }).pem,
      json(publicJwk(key)),
      json({ keys: [publicJwk(newKey()), publicJwk(key)] }),
    ];
    const forged = token.replace(encode({ sub: 'a' }), encode({ sub: 'b' }));
    for (const cert of forms) {
      t.same(
        [token, forged].map((text) => callBuiltin(verifyName(alg), text, cert)),
        [true, false],
        alg,
      );
      t.same(callBuiltin('io.jwt.decode_verify', token, { cert }), [true, { alg }, { sub: 'a' }]);
      t.same(callBuiltin('io.jwt.decode_verify', forged, { cert }), [false, {}, {}]);
    }
    const ours = callBuiltin('io.jwt.encode_sign', { alg }, { sub: 'c' }, key.export({ format: 'jwk' }));
    t.same((await jwtVerify(ours, createPublicKey(key))).payload, { sub: 'c' });
  }
});

t.test('a token cannot choose how it is checked', async (t) => {
  const cert = publicPem(rsa);
  for (const token of [
    hmacToken(HS, {}, cert),
    hmacToken(HS, {}, ''),
    `${encode({ alg: 'none' })}.${encode({})}.`,
    hmacToken({ alg: 'constructor' }, {}),
    hmacToken({ ...HS, jwk: { kty: 'oct', k: encode('x') } }, {}, 'x'),
  ]) {
    for (const constraints of [{ cert }, { secret: 's' }])
      t.same(callBuiltin('io.jwt.decode_verify', token, constraints), [false, {}, {}]);
  }
  t.equal(
    callBuiltin('io.jwt.decode_verify', hmacToken({ ...HS, crit: ['b64'], b64: true }, {}), {
      secret: 's',
    })[0],
    false,
  );
});

t.test('constraints', async (t) => {
  for (const [isValid, call] of CLAIMS) t.equal(callBuiltin(...call)[0], isValid, json(call[2]));
  const isCacheable = (claims) => {
    const context = builtinContext();
    builtins.get('io.jwt.decode_verify')(context, hmacToken(HS, claims), { secret: 's' });
    return context.cacheable;
  };
  t.same(
    [{}, { exp: 9e9 }].map(isCacheable),
    [true, false],
    'a decision that depends on the time is not cached',
  );
});

t.test('the same as OPA', needs({ opa }), async (t) => {
  const headers = [
    {},
    { alg: 1 },
    '[]',
    'x',
    ...[
      { crit: [] },
      { crit: 1 },
      { crit: ['kid'] },
      { crit: ['x'] },
      { crit: ['x'], x: 1 },
      { kid: 1 },
      { typ: 1 },
      { enc: 'a' },
    ].map((more) => ({ ...HS, ...more })),
  ];
  const good = hmacToken(HS, {});
  const odd = [
    ...headers.map((header) => hmacToken(header, {})),
    ...['[]', 'x', '', '{"n":1.0,"__proto__":1}', { exp: 'a' }, { nbf: null }].map((claims) =>
      hmacToken(HS, claims),
    ),
    ...['JWT', 'jwt'].flatMap((cty) =>
      [good, json(good), hmacToken(HS, {}, 'other')].map((inner) => hmacToken({ ...HS, cty }, inner)),
    ),
    '',
    'a',
    'a.b',
    'a.b.c.d',
    '..',
    `${good}=`,
    `${good}!`,
    `${good}AA`,
    `!${good}`,
    good.replace('.', '.!'),
  ];
  const named = await signWithJose({ alg: 'RS256', kid: 'a' }, rsa);
  const keyTexts = [
    ...[{ alg: 'RS384' }, { kid: 'a', alg: 'RS384' }, { kid: 'b' }, { use: 'enc' }].map((more) =>
      json({ ...publicJwk(rsa), ...more }),
    ),
    json({ keys: [{ ...publicJwk(KEYS.ES256), kid: 'a' }, publicJwk(rsa)] }),
    json(rsa.export({ format: 'jwk' })),
    json({ keys: [] }),
    `${publicPem(rsa)}\n`,
    `x\n${publicPem(rsa)}`,
    publicPem(rsa).trim(),
    rsa.export({ format: 'pem', type: 'pkcs8' }),
  ];
  const secret = { kty: 'oct', k: 'cw' };
  const calls = [
    ...CLAIMS.map(([, call]) => call),
    ...odd.flatMap((token) => [
      ['io.jwt.decode', token],
      ['io.jwt.verify_hs256', token, 's'],
      ['io.jwt.decode_verify', token, { secret: 's' }],
    ]),
    ...[
      {},
      { secret: '' },
      { secret: 1 },
      { secret: 's', x: 1 },
      { secret: 's', time: -1 },
      { secret: 's', time: 'a' },
      { secret: 's', cert: publicPem(rsa) },
      { cert: json(secret) },
    ].map((constraints) => ['io.jwt.decode_verify', good, constraints]),
    ...keyTexts.flatMap((cert) => [
      ['io.jwt.verify_rs256', named, cert],
      ['io.jwt.decode_verify', named, { cert }],
    ]),
    ...tokens.flatMap(({ token, key }) =>
      Object.keys(KEYS).map((alg) => [verifyName(alg), token, publicPem(key)]),
    ),
    ...['HS256', 'HS384', 'HS512', 'none', 1].map((alg) => [
      'io.jwt.encode_sign',
      { alg },
      { a: '<é', b: set(1) },
      secret,
    ]),
    ...['RS256', 'EdDSA'].map((alg) => [
      'io.jwt.encode_sign',
      { alg },
      {},
      KEYS[alg].export({ format: 'jwk' }),
    ]),
    ...[
      '',
      'e',
      '{}',
      json(HS),
      json({ ...HS, typ: 'JWT' }),
      json({ ...HS, typ: 'jwt' }),
      json({ ...HS, typ: 'x' }),
    ].flatMap((header) =>
      ['', 'e', '1'].map((payload) => ['io.jwt.encode_sign_raw', header, payload, json(secret)]),
    ),
    ...['md5', 'sha1', 'sha256', 'sha512', 'equal'].flatMap((hash) => [
      [`crypto.hmac.${hash}`, 'é\udcff', ''],
      [`crypto.hmac.${hash}`, 'a', 1],
    ]),
  ];
  t.same(differencesFromOpa(calls), []);
  const badKeys = ['x', '{}', json({ kty: 'RSA' }), json({ kty: 'oct' }), json({ keys: [{ kty: 'x' }] })];
  const failing = [
    ...badKeys.map((key) => ['io.jwt.verify_rs256', named, key]),
    ...[...badKeys, json(secret), json(publicJwk(rsa))].map((key) => [
      'io.jwt.encode_sign_raw',
      json({ alg: 'RS256' }),
      '{}',
      key,
    ]),
  ];
  t.same(differencesFromOpa(failing, { messages: false }), []);
});
