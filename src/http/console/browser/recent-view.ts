import { call } from './api.js';
import { type Child, code, h, visible } from './dom.js';
import { emptyState, Outlet, prettyJson, textBlock, verdictOf, type View } from './parts.js';

interface Event {
  readonly timestamp: string;
  /** Encoded as in a URL, and absent for the root. */
  readonly path?: string;
  readonly engine: string;
  readonly actor?: string;
  readonly input?: unknown;
  readonly result?: unknown;
  readonly error?: { message: string };
  readonly warning?: { message: string };
  readonly erased?: string[];
  readonly masked?: string[];
  readonly omitted?: string[];
}

type Ask = (path: string, inputText: string) => void;

export function recentView(ask: Ask): View {
  const outlet = new Outlet();
  async function list(): Promise<Child[]> {
    const { decisions } = await call<{ decisions: Event[] }>('v1/console/decisions');
    if (decisions.length === 0)
      return [
        emptyState(
          'No decisions yet',
          'Those that services ask for appear here. What you explain in the console does not.',
        ),
      ];
    return [h('ul.card.list.events', {}, ...decisions.map((event) => h('li', {}, rowOf(event, ask))))];
  }
  const refresh = (): void => void outlet.show(list);
  const note = h('p.note', {}, "The latest decisions of this server, with the decision log's masks applied.");
  const bar = h('div.pair', {}, note, h('button', { onclick: refresh }, 'Refresh'));
  return { element: h('div.outlet', {}, bar, outlet.element), onShow: refresh };
}

function badgeOf({ path = '', result, error, erased, omitted }: Event): HTMLElement {
  if (error !== undefined) return h('span.badge.unknown', {}, 'Error');
  if (erased?.includes('/result') || omitted?.includes('result')) return h('span.badge.plain', {}, 'Hidden');
  const [tone, label] = verdictOf(path, result);
  return h(`span.badge.${tone}`, {}, label);
}

function rowOf(event: Event, ask: Ask): HTMLElement {
  const {
    timestamp,
    engine,
    actor,
    input,
    result,
    error,
    warning,
    erased = [],
    masked = [],
    omitted = [],
  } = event;
  const path = decodeURIComponent(event.path ?? '/');
  const hidden = [...erased, ...masked];
  const remarks = [
    (error ?? warning)?.message,
    hidden.length > 0 && `Masked: ${hidden.join(', ')}. Without these, the policy may decide otherwise.`,
    omitted.length > 0 && `Not kept, because of its size: ${omitted.join(' and ')}.`,
  ];
  const part = (title: string, value: unknown): Child =>
    value !== undefined && h('div', {}, h('h3', {}, title), textBlock(prettyJson(value)));
  const onclick = (): void => ask(path, input === undefined ? '' : prettyJson(input));
  return h(
    'details',
    {},
    h(
      'summary.event',
      {},
      h('time.note', { dateTime: timestamp, title: timestamp }, new Date(timestamp).toLocaleTimeString()),
      code(path),
      h('span.note', {}, visible(actor === undefined ? engine : `${actor}, ${engine}`)),
      badgeOf(event),
    ),
    ...remarks.map((remark) => remark && h('p.note', {}, visible(remark))),
    h('div.columns', {}, part('Input', input), part('Result', result)),
    !omitted.includes('input') && h('button', { onclick }, 'Explain with the current policy'),
  );
}
