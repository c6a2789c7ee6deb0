import { allFindings, type Finding, type Span, tellingValue } from '../../../rego/explain/finding.js';
import { code, h, visible } from './dom.js';
import { mark } from './parts.js';
import { baseName, type SourceView } from './source-view.js';

/** The rules that an expression rests on start folded, unless the whole is short. */
const LARGEST_UNFOLDED = 16;

export function findingTree(findings: readonly Finding[], source: SourceView | undefined): HTMLElement {
  const isShort = allFindings(findings).length <= LARGEST_UNFOLDED;

  function list(items: readonly Finding[], isTop: boolean = false): HTMLElement {
    return h(
      'ul.findings',
      {},
      ...items.map((item) => h('li', {}, itemOf(item, isTop && items.length === 1))),
    );
  }

  function itemOf(finding: Finding, isRoot: boolean): HTMLElement {
    const { kind, outcome, location, values = [], note, because } = finding;
    const heading = [mark(outcome), titleOf(finding)];
    const body = [
      ...values.map(({ name, value }) => h('p.value', {}, code(name), ' is ', code(value))),
      note !== undefined && h('p.note', {}, visible(note)),
      because && list(because),
    ];
    if (kind === 'document' && because)
      return h(
        'details',
        { open: isShort || isRoot },
        h('summary.heading', {}, ...heading),
        h('div.body', {}, ...body),
      );
    return h(
      'div',
      {},
      h('div.heading', {}, ...heading, location && placeOf(location)),
      h('div.body', {}, ...body),
    );
  }

  function placeOf(location: Span): HTMLElement {
    const label = `${baseName(location.file)}:${location.row}`;
    if (!source?.has(location)) return h('span.place', {}, label);
    return h(
      'button.place',
      { type: 'button', title: 'Show in the source', onclick: () => source.reveal(location) },
      label,
    );
  }

  return list(findings, true);
}

function titleOf(finding: Finding): HTMLElement {
  const { kind, text } = finding;
  const value = tellingValue(finding);
  const label = (kind === 'rule' || kind === 'step') && h('span.kind', {}, `${kind} `);
  const outcome = value ? [h('span.kind', {}, kind === 'rule' ? ' gives ' : ' is '), code(value)] : [];
  return h('span.title', {}, label, code(text), ...outcome);
}
