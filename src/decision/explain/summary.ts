import { describePath } from '../../rego/check/rule-tree.js';
import { abbreviate, shorten } from '../../rego/explain/abbreviate.js';
import type { Finding } from '../../rego/explain/finding.js';
import { didYouMean } from '../../settings/suggest.js';
import type { Snapshot } from '../../state/snapshot.js';
import type { Value } from '../../value/value.js';
import type { Path } from '../path.js';

/** `data.a.b is false`. */
export function describeResult(path: Path, result: Value | undefined): string {
  return `${shorten(describePath('data', path))} is ${abbreviate(result, 80)}`;
}

/** What the findings of Rego come to, in a few words. */
export function summarize(
  findings: readonly Finding[],
  path: Path,
  result: Value | undefined,
  snapshot: Snapshot,
): string {
  const [document, ...others] = findings;
  if (!document)
    return result === undefined
      ? `nothing is loaded there${suggestion(path, snapshot)}`
      : 'no rule defines it, so it is data';
  if (others.length > 0) return `it is made of ${findings.length} documents`;
  if (!document.because) return document.note ?? 'the explanation ran out of time or memory';
  const held = document.because.filter(({ outcome }) => outcome === 'held');
  if (!held[0]) return 'no rule holds';
  if (held[0].text.startsWith('default ')) return 'no rule holds, so the default applies';
  const places = [...new Set(held.map(({ location }) => `${location!.file}:${location!.row}`))];
  return places.length === 1 ? `the rule at ${places[0]} holds` : `${places.length} rules hold`;
}

function suggestion(path: Path, { rules }: Snapshot): string {
  let node = rules;
  for (const key of path) {
    const child = node.child(key);
    if (!child)
      return didYouMean(
        key,
        node.children().flatMap(({ key: name }) => (typeof name === 'string' ? name : [])),
      );
    node = child;
  }
  return '';
}
