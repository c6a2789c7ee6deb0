import { call, encodePath } from './api.js';
import { type Child, code, h, visible } from './dom.js';
import {
  banner,
  card,
  emptyState,
  field,
  form,
  jsonEditor,
  jsonOf,
  mark,
  Outlet,
  prettyJson,
  suggestions,
  textInput,
  type View,
} from './parts.js';

interface Verdict {
  readonly mergeable: boolean;
  readonly policies: { name: string; pass: boolean; reason?: string }[];
  readonly bootstrap: boolean;
  readonly draft: boolean;
  readonly main_revision: string;
}

const EXAMPLE_FACTS = {
  changed_paths: ['docs/guide.md'],
  reviews: [{ reviewer: 'bo@example.com', status: 'approved' }],
  check_runs: [],
};

export function gateView(repos: readonly string[] | undefined): View {
  const repo = textInput({ required: true, placeholder: 'acme/handbook' });
  const branch = textInput({ required: true, placeholder: 'feature' });
  const actor = textInput({});
  const facts = jsonEditor(prettyJson(EXAMPLE_FACTS));
  const outlet = new Outlet(
    emptyState(
      'No verdict yet',
      'Name a branch, to see what the gates on main make of it. Nothing is merged or stored.',
    ),
  );

  async function judge(): Promise<Child[]> {
    const query = actor.value ? `?${new URLSearchParams({ actor: actor.value })}` : '';
    const url = `repos/${encodePath(repo.value)}/-/branch/${encodePath(branch.value)}/status${query}`;
    return describeVerdict(await call<Verdict>(url, jsonOf(facts, 'The text of the facts')));
  }

  const question = form(
    'Dry run',
    () => void outlet.show(judge),
    field('Repository', repo),
    suggestions(repo, 'repos', repos),
    field('Branch', branch),
    field('Actor', actor, 'Leave it blank to ask as yourself'),
    field('Facts', facts, 'JSON. Leave it blank for those that are recorded'),
  );
  return { element: h('div.split', {}, question, outlet.element) };
}

function describeVerdict({
  mergeable,
  policies,
  bootstrap,
  draft,
  main_revision: revision,
}: Verdict): Child[] {
  const passed = policies.filter(({ pass }) => pass).length;
  const tally = bootstrap
    ? 'There are no gates on main yet.'
    : `${passed} of ${policies.length} gates pass, at revision ${revision} of main.`;
  const gates = policies.map(({ name, pass, reason }) =>
    h(
      'li',
      {},
      h('div.heading', {}, mark(pass ? 'held' : 'failed'), code(name)),
      reason && h('p.body.note', {}, visible(reason)),
    ),
  );
  return [
    banner(
      mergeable ? 'held' : 'failed',
      mergeable ? 'Mergeable' : 'Blocked',
      h('p', {}, tally, draft && ' The branch is a draft.'),
    ),
    gates.length > 0 && card('Gates', h('ul.findings', {}, ...gates)),
  ];
}
