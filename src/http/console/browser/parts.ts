import type { Finding } from '../../../rego/explain/finding.js';
import { RequestError } from './api.js';
import { type Child, fill, h, visible } from './dom.js';

export type Tone = Finding['outcome'] | 'plain';

const MARKS = { held: '✓', failed: '✕', unknown: '?' };
const LONGEST_SHOWN = 100_000;

export function mark(outcome: Finding['outcome']): HTMLElement {
  return h(`span.mark.${outcome}`, { role: 'img', ariaLabel: outcome, title: outcome }, MARKS[outcome]);
}

export function card(title: string, ...children: Child[]): HTMLElement {
  return h('section.card', { ariaLabel: title }, h('h2', {}, title), ...children);
}

export function banner(tone: Tone, title: string, ...children: Child[]): HTMLElement {
  return h(`div.banner.${tone}`, { role: 'status' }, h('strong', {}, title), ...children);
}

export function emptyState(title: string, advice: string): HTMLElement {
  return h('div.empty', {}, h('strong', {}, title), h('p', {}, advice));
}

export function failure(error: unknown): HTMLElement {
  const isRefusal = error instanceof RequestError && (error.status === 401 || error.status === 403);
  const message = error instanceof Error ? error.message : String(error);
  const title = isRefusal ? 'Not permitted' : 'That did not work';
  return h('div.banner.unknown', { role: 'alert' }, h('strong', {}, title), h('p', {}, visible(message)));
}

export function textBlock(text: string): HTMLElement {
  const shown = text.length > LONGEST_SHOWN ? `${text.slice(0, LONGEST_SHOWN)}\n… cut short` : text;
  return h('pre', { tabIndex: 0 }, visible(shown.replaceAll('\r\n', '\n')));
}

export function prettyJson(value: unknown): string {
  return JSON.stringify(value, undefined, 2);
}

/** What a result says to the question "may this happen?". */
export function verdictOf(path: string, result: unknown): [Tone, string] {
  const isObject = typeof result === 'object' && result !== null;
  const allow = /(^|\/)allow\/?$/.test(path)
    ? result
    : isObject && 'allow' in result
      ? result.allow
      : undefined;
  if (typeof allow === 'boolean') return allow ? ['held', 'Allowed'] : ['failed', 'Denied'];
  if (typeof result === 'boolean') return ['plain', result ? 'True' : 'False'];
  return ['plain', result === undefined ? 'Undefined' : 'Value'];
}

export function field(label: string, control: HTMLElement, hint?: string): HTMLElement {
  return h('div.field', {}, h('label', {}, h('span', {}, label), control), hint && h('small', {}, hint));
}

const AS_TYPED = { spellcheck: false, autocomplete: 'off', autocapitalize: 'off' } as const;

export function textInput(properties: Partial<HTMLInputElement>): HTMLInputElement {
  return h('input', { ...AS_TYPED, ...properties });
}

export function jsonEditor(value: string): HTMLTextAreaElement {
  return h('textarea', { ...AS_TYPED, value, rows: 16, wrap: 'off' });
}

/** The text of an editor as it was typed, so that no number is rounded, or `undefined` if it is blank. */
export function jsonOf({ value }: HTMLTextAreaElement, what: string): string | undefined {
  if (value.trim() === '') return undefined;
  try {
    JSON.parse(value);
    return value;
  } catch (error) {
    throw new RequestError(`${what} is not JSON: ${(error as Error).message}`);
  }
}

export function suggestions(input: HTMLInputElement, id: string, names: readonly string[] = []): HTMLElement {
  input.setAttribute('list', id);
  return h('datalist', { id }, ...names.map((value) => h('option', { value })));
}

/** A form that Ctrl+Enter also submits. */
export function form(action: string, onSubmit: () => void, ...fields: Child[]): HTMLFormElement {
  const element = h('form.card', {}, ...fields, h('button.primary', { title: 'Ctrl+Enter' }, action));
  element.addEventListener('submit', (event) => {
    event.preventDefault();
    onSubmit();
  });
  element.addEventListener('keydown', ({ key, ctrlKey, metaKey }) => {
    if (key === 'Enter' && (ctrlKey || metaKey)) element.requestSubmit();
  });
  return element;
}

/** A region that shows the outcome of the latest work that it was given. */
export class Outlet {
  readonly element: HTMLElement;
  #latest: unknown;

  constructor(...initial: Child[]) {
    this.element = h('div.outlet', {}, ...initial);
  }

  async show(work: () => Promise<Child[]>): Promise<void> {
    this.element.ariaBusy = 'true';
    const mine = (this.#latest = work().catch((error: unknown) => [failure(error)]));
    const children = await mine;
    if (mine !== this.#latest) return;
    fill(this.element, ...children);
    this.element.ariaBusy = 'false';
  }
}

/** One page of the console. It keeps its state while another is shown. */
export interface View {
  readonly element: HTMLElement;
  onShow?(): void;
}
