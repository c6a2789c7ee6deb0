import type { Listing, Overview } from '../overview-shape.js';
import { call } from './api.js';
import { type Child, code, h, visible } from './dom.js';
import { card, Outlet, textBlock, type View } from './parts.js';

export function fetchOverview(): Promise<Overview> {
  return call('v1/console/overview');
}

export function loadedView(ask: (path: string) => void): View {
  const outlet = new Outlet();
  return {
    element: outlet.element,
    onShow: () => void outlet.show(async () => describe(await fetchOverview(), ask)),
  };
}

function describe(overview: Overview, ask: (path: string) => void): Child[] {
  const { version, revision, routes, bundles } = overview;
  const link = (path: string): HTMLElement => h('button.link', { onclick: () => ask(path) }, code(path));
  const routeRows = routes.map(({ path, engine, source, shadowed_by: shadow }) =>
    remarked(path, [engine, source, shadow && `shadowed by ${shadow}`].filter(Boolean).join(', ')),
  );
  const bundleRows = bundles.map((bundle) => remarked(bundle.name, bundle.revision || 'no revision'));
  const named = (title: string, { names, total }: Listing, none: string, show = code): HTMLElement =>
    listCard(
      title,
      names.map((name) => show(name)),
      none,
      total,
    );
  return [
    h('p.note', {}, `Postern ${version}, with the store at revision ${revision}.`),
    named('Rego modules', overview.modules, 'None. Name a folder of policies after postern run.', moduleOf),
    h(
      'div.tiles',
      {},
      named('Decision paths', overview.paths, 'None.', link),
      listCard('Routes', routeRows, 'None.'),
      named('Data', overview.data, 'No data is loaded.'),
      listCard('Bundles', bundleRows, 'No bundle is loaded.'),
      named('Cedar and branch policies', overview.model_files, 'None are loaded.'),
      named('Git repositories', overview.git_repos, 'None. Name one with --repo.'),
    ),
  ];
}

function remarked(name: string, remark: string): HTMLElement {
  return h('div.pair', {}, code(name), h('span.note', {}, visible(remark)));
}

function listCard(
  title: string,
  items: readonly HTMLElement[],
  none: string,
  total: number = items.length,
): HTMLElement {
  if (total === 0) return card(title, h('p.note', {}, none));
  const rest = total > items.length && h('p.note', {}, `${total - items.length} more are not listed.`);
  return card(
    `${title} (${total})`,
    h('ul.list', { tabIndex: 0 }, ...items.map((item) => h('li', {}, item))),
    rest,
  );
}

/** Its source is fetched when it is opened. */
function moduleOf(id: string): HTMLElement {
  const outlet = new Outlet();
  const details = h('details', {}, h('summary', {}, code(id)), outlet.element);
  const source = async (): Promise<Child[]> => [
    textBlock((await call<{ result: { raw: string } }>(`v1/policies/${encodeURIComponent(id)}`)).result.raw),
  ];
  details.addEventListener('toggle', () => details.open && void outlet.show(source));
  return details;
}
