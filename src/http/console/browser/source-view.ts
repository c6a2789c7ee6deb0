import { allFindings, type Finding, type Span } from '../../../rego/explain/finding.js';
import { code, fill, h, visible } from './dom.js';
import { mark } from './parts.js';

export type Source = { file: string; text: string };

/** A longer file shows only the lines near a finding. */
const LONGEST_WHOLE_FILE = 400;
const CONTEXT_LINES = 4;
const MOST_VALUES = 3;

export function baseName(file: string): string {
  return visible(file.slice(file.lastIndexOf('/') + 1));
}

/** The policy's files, with each finding on its line. */
export class SourceView {
  readonly element = h('div');
  readonly #sources: readonly Source[];
  readonly #findings: Finding[];
  readonly #picker: HTMLSelectElement;
  readonly #lines = h('div.source', { tabIndex: 0, role: 'group', ariaLabel: 'Lines of the file' });
  readonly #rows = new Map<number, HTMLElement>();

  constructor(sources: readonly Source[], findings: readonly Finding[]) {
    this.#sources = sources;
    this.#findings = allFindings(findings);
    const options = sources.map(({ file }) => h('option', { value: file }, visible(file)));
    this.#picker = h('select', { ariaLabel: 'File', onchange: () => this.#render() }, ...options);
    fill(this.element, this.#picker, this.#lines);
    this.#render();
  }

  has({ file }: Span): boolean {
    return this.#sources.some((source) => source.file === file);
  }

  reveal({ file, row }: Span): void {
    this.#picker.value = file;
    this.#render();
    const line = this.#rows.get(row);
    line?.classList.add('current');
    line?.scrollIntoView({ block: 'nearest' });
  }

  #render(): void {
    const { file, text } = this.#sources[this.#picker.selectedIndex]!;
    const byRow = this.#findingsByRow(file);
    const lines = text.trimEnd().split(/\r?\n/);
    const isShown = (row: number): boolean => {
      for (let near = row - CONTEXT_LINES; near <= row + CONTEXT_LINES; near++)
        if (byRow.has(near)) return true;
      return lines.length <= LONGEST_WHOLE_FILE;
    };
    this.#rows.clear();
    fill(this.#lines);
    lines.forEach((line, at) => {
      const row = at + 1;
      if (isShown(row)) this.#rows.set(row, this.#lines.appendChild(lineOf(row, line, byRow.get(row))));
      else if (row === 1 || isShown(row - 1)) this.#lines.append(h('div.gap', {}, '⋯'));
    });
  }

  /** Of those on one line, an expression tells more than its rule, and otherwise the nearest to the decision most. */
  #findingsByRow(file: string): Map<number, Finding> {
    const byRow = new Map<number, Finding>();
    for (const finding of this.#findings) {
      if (finding.location?.file !== file) continue;
      const earlier = byRow.get(finding.location.row);
      const isBetter =
        earlier?.kind === 'rule' && finding.kind === 'expression' && finding.outcome === earlier.outcome;
      if (!earlier || isBetter) byRow.set(finding.location.row, finding);
    }
    return byRow;
  }
}

function lineOf(row: number, text: string, finding: Finding | undefined): HTMLElement {
  const values = finding?.outcome === 'failed' ? (finding.values ?? []).slice(0, MOST_VALUES) : [];
  return h(
    finding && finding.kind !== 'rule' ? `div.line.${finding.outcome}` : 'div.line',
    {},
    h('span.row', {}, String(row)),
    finding ? mark(finding.outcome) : h('span'),
    h(
      'div',
      {},
      code(text || ' '),
      ...values.map(({ name, value }) => h('small', {}, visible(`${name} is ${value}`))),
    ),
  );
}
