import { decideView } from './decide-view.js';
import { fill, h } from './dom.js';
import { gateView } from './gate-view.js';
import { fetchOverview, loadedView } from './loaded-view.js';
import { failure, type View } from './parts.js';
import { recentView } from './recent-view.js';
import { isKnownCaller, signInForm } from './sign-in.js';

const header = h('header', {}, h('h1', {}, 'Postern'));
const main = h('main', { tabIndex: -1 });

async function openConsole(): Promise<void> {
  // It only fills the lists of suggestions here, and a caller may be refused it and still decide.
  const overview = await fetchOverview().catch(() => undefined);
  const decide = decideView(overview?.paths.names);
  function ask(path: string, inputText?: string): void {
    decide.ask(path, inputText);
    location.hash = '#decide';
    main.focus({ preventScroll: true });
  }
  const pages: Array<[hash: string, title: string, view: View]> = [
    ['#decide', 'Decide', decide],
    ['#gate', 'Merge gate', gateView(overview?.git_repos.names)],
    ['#loaded', 'Loaded', loadedView(ask)],
    ['#recent', 'Recent', recentView(ask)],
  ];
  const links = pages.map(([href, title]) => h('a', { href }, title));
  header.append(h('nav', {}, ...links));

  function showPage(): void {
    const current = Math.max(
      0,
      pages.findIndex(([hash]) => hash === location.hash),
    );
    const [, title, view] = pages[current]!;
    links.forEach((link, at) => (link.ariaCurrent = at === current ? 'page' : null));
    document.title = `${title} · Postern`;
    fill(main, view.element);
    view.onShow?.();
  }
  addEventListener('hashchange', showPage);
  showPage();
}

async function onSignedIn(): Promise<void> {
  fill(main);
  await openConsole();
  header.append(h('button', { onclick: () => location.reload() }, 'Sign out'));
  main.focus();
}

document.body.append(header, main);
try {
  if (await isKnownCaller()) await openConsole();
  else
    fill(
      main,
      signInForm(() => void onSignedIn()),
    );
} catch (error) {
  fill(main, failure(error));
}
