import { hash } from 'node:crypto';

// V8 hashes a very long string by its length alone, so such keys would make a Map scan them all.
const LONGEST_KEPT = 512;

/** A short key that stands for a text of any length in a Map. */
export function textKey(text: string): string {
  if (text.length <= LONGEST_KEPT) return `=${text}`;
  // UTF-8 would turn every lone surrogate into the same bytes.
  if (!text.isWellFormed()) return `!${hash('sha256', Buffer.from(text, 'utf16le'), 'base64')}`;
  return `#${hash('sha256', text, 'base64')}`;
}
