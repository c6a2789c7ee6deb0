import { allFindings, type Finding } from '../../rego/explain/finding.js';
import type { Snapshot } from '../../state/snapshot.js';

const MOST_CHARACTERS = 2 ** 20;

/** The text of the files that some findings stand in, nearest first, as far as they fit. */
export function sourcesOf(
  findings: readonly Finding[],
  { modules, modelPolicies }: Snapshot,
): { file: string; text: string }[] {
  const { cedar, branchPolicy = [] } = modelPolicies.sources;
  const texts = new Map(
    [[...modules.values()], cedar, branchPolicy].flat().map(({ name, text }) => [name, text]),
  );
  let room = MOST_CHARACTERS;
  return [...new Set(allFindings(findings).flatMap(({ location }) => location?.file ?? []))].flatMap(
    (file) => {
      const text = texts.get(file);
      if (text === undefined || text.length > room) return [];
      room -= text.length;
      return { file, text };
    },
  );
}
