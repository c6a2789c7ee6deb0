import type { Findings } from '../../../rego/explain/finding.js';
import { call, encodePath, RequestError } from './api.js';
import { type Child, h, visible } from './dom.js';
import { findingTree } from './findings.js';
import {
  banner,
  card,
  emptyState,
  field,
  form,
  jsonEditor,
  jsonOf,
  Outlet,
  prettyJson,
  suggestions,
  textBlock,
  textInput,
  verdictOf,
  type View,
} from './parts.js';
import { type Source, SourceView } from './source-view.js';

interface Explained {
  readonly result?: unknown;
  readonly explanation: Findings & { summary: string };
  readonly sources: Source[];
}

export interface DecideView extends View {
  /** Decides a path, with the input that is in the editor unless another is given. */
  ask(path: string, inputText?: string): void;
}

/** The statuses with which the server may refuse to explain what it would still decide. */
const UNEXPLAINED = [401, 403, 501];

export function decideView(paths: readonly string[] | undefined): DecideView {
  const likely = paths?.find((name) => name.endsWith('/allow')) ?? paths?.[0];
  const path = textInput({ required: true, placeholder: 'authz/allow', value: likely ?? '' });
  const input = jsonEditor('{}');
  const outlet = new Outlet(
    emptyState(
      'No decision yet',
      'Pick a path and give it an input, to see what the policy decides and why.',
    ),
  );
  const submit = (): void =>
    void outlet.show(async () => decide(path.value.trim(), jsonOf(input, 'The input')));
  const question = form(
    'Decide',
    submit,
    field('Path', path, 'Under data, with slashes'),
    suggestions(path, 'paths', paths),
    field('Input', input, 'JSON. Leave it blank for no input'),
  );
  return {
    element: h('div.split', {}, question, outlet.element),
    ask(givenPath, inputText = input.value) {
      path.value = givenPath;
      input.value = inputText;
      submit();
    },
  };
}

async function decide(path: string, input: string | undefined): Promise<Child[]> {
  const body = input === undefined ? '{}' : `{"input": ${input}}`;
  const tail = `/${encodePath(path)}`.replace(/\/$/, '');
  try {
    return explanationOf(path, await call<Explained>(`v1/explain${tail}?sources`, body));
  } catch (error) {
    if (!(error instanceof RequestError) || !UNEXPLAINED.includes(error.status)) throw error;
    const { result, warning } = await call<{ result?: unknown; warning?: { message: string } }>(
      `v1/data${tail}`,
      body,
    );
    return [resultOf(path, result, warning?.message), emptyState('No explanation', visible(error.message))];
  }
}

function resultOf(path: string, result: unknown, remark: string | undefined): HTMLElement {
  const isShown = result !== undefined && typeof result !== 'boolean';
  return banner(
    ...verdictOf(path, result),
    remark && h('p', {}, visible(remark)),
    isShown && textBlock(prettyJson(result)),
  );
}

function explanationOf(
  path: string,
  { result, explanation: { summary, findings, truncated }, sources }: Explained,
): Child[] {
  const source = sources.length > 0 ? new SourceView(sources, findings) : undefined;
  const limit =
    truncated && h('p.note', {}, 'This reached a limit. Explain one of the rules that it names to see more.');
  return [
    resultOf(path, result, summary),
    findings.length > 0 &&
      h(
        'div.columns',
        {},
        card('Why', findingTree(findings, source), limit),
        source && card('Source', source.element),
      ),
  ];
}
