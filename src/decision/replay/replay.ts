import { askCandidate } from '../compare/ask-candidate.js';
import { isSameOutcome } from '../compare/outcome.js';
import type { Decider } from '../decider.js';
import { readEvent } from './logged-event.js';
import { ObjectSplitter, type Piece } from './object-splitter.js';
import type { Tally } from './tally.js';

/** Decides each event of a log again, one at a time, and adds what came of it to `tally`. */
export async function replayLog(
  file: string,
  chunks: AsyncIterable<string>,
  decider: Decider,
  tally: Tally,
): Promise<void> {
  async function replay({ line, text }: Piece): Promise<void> {
    const event = text === undefined ? 'unreadable' : readEvent(text);
    if (event === undefined) return;
    if (typeof event === 'string') return tally.addSkip(event, { file, line });
    const after = await askCandidate(decider, event.query);
    if (!after || after.isNondeterministic) tally.addSkip('nondeterministic', { file, line });
    else if (isSameOutcome(event, after)) tally.unchanged++;
    else tally.addFlip(event, after, { file, line });
  }

  const splitter = new ObjectSplitter();
  for await (const chunk of chunks) for (const piece of splitter.split(chunk)) await replay(piece);
  const last = splitter.end();
  if (last) await replay(last);
}
