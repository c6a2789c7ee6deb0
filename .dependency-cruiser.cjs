// A folder of src/ may import only the folders before it.
const layers = [
  'value',
  'settings',
  'rego',
  'models',
  'engines',
  'state',
  'decision',
  'gate',
  'auth',
  'monitor',
  'http',
  'cli',
];

const forbid = (name, from, to) => ({ name, severity: 'error', from: { path: from }, to: { path: to } });

module.exports = {
  forbidden: [
    ...layers
      .slice(0, -1)
      .map((layer, at) =>
        forbid(`${layer}-imports-upward`, `^src/${layer}/`, `^src/(${layers.slice(at + 1).join('|')})/`),
      ),
    forbid('models-import-rego', '^src/models/', '^src/rego/'),
    forbid('folder-has-no-layer', `^src/(?!(${layers.join('|')})/)`, '.'),
    forbid('fastify-outside-http', '^src/(?!(http|cli)/)', 'node_modules/@?fastify/'),
  ],
  options: { doNotFollow: { path: 'node_modules' }, tsPreCompilationDeps: true },
};
