/**
 * In the order of the page. Each is a module in sections/ with a `title`, a `method` in a few sentences,
 * `measure()` for its figures, `table(figures)` for their rows and, if it has any, `targets(figures)`.
 */
export const SECTIONS = [
  'throughput',
  'evaluation',
  'latency',
  'wasm',
  'workers',
  'cache',
  'decision-logs',
  'scale',
  'request-size',
  'runaways',
  'large-data',
  'start-up',
  'changes',
  'cerbos',
  'styles',
  'models',
  'cedar-entities',
  'gate',
  'gate-cache',
  'writes',
  'test-command',
];

export const loadSection = (name) => import(`./sections/${name}.js`);
