import { numberFromText } from './number.js';
import { JsonError, readJsonExactly } from './read-json-exactly.js';
import type { Value } from './value.js';

export { JsonError };

export const DEFAULT_MAX_DEPTH = 1000;

// May also match inside a string, which costs time and nothing else.
const UNUSUAL_NUMBER = /[:,[]\s*(-?\d+[.eE][\d.eE+-]+|-?\d{16,}|-0)(?=\s*[,\]}])/g;
const SURROGATE_ESCAPE = /\\u[dD][89a-fA-F]/;
const STARTS_WITH_NUMBER = /^\s*[-\d]/;
const QUOTE = 0x22;
const BACKSLASH = 0x5c;
const OPENING_BRACE = 0x7b;
const CLOSING_BRACE = 0x7d;
/** The one bit in which a square bracket differs from its brace. */
const TO_BRACE = 0x20;

/** Parses one JSON value and keeps the text of its numbers. Throws `JsonError`. */
export function parseJson(text: string, maxDepth: number = DEFAULT_MAX_DEPTH): Value {
  if (!needsExactReading(text) && !(text.length > maxDepth && nestsDeeperThan(text, maxDepth))) {
    try {
      return JSON.parse(text) as Value;
    } catch {
      // The exact reader says what is wrong, and where, without quoting the text.
    }
  }
  return readJsonExactly(text, maxDepth);
}

function needsExactReading(text: string): boolean {
  UNUSUAL_NUMBER.lastIndex = 0;
  for (let match; (match = UNUSUAL_NUMBER.exec(text));) {
    if (typeof numberFromText(match[1]!) !== 'number') return true;
  }
  return (
    (text[0] !== '{' && STARTS_WITH_NUMBER.test(text)) || (text.includes('\\') && SURROGATE_ESCAPE.test(text))
  );
}

/** How many objects and arrays the text holds, at most. Brackets in strings count only if there are few in all. */
export function countContainers(text: string): number {
  const few = text.length >> 8;
  const brackets = countUpTo(text, '{', few) + countUpTo(text, '[', few);
  if (brackets <= few) return brackets;
  let count = 0;
  for (let at = 0; at < text.length; at++) {
    const character = text[at];
    if (character === '{' || character === '[') count++;
    else if (character === '"') while (++at < text.length && text[at] !== '"') if (text[at] === '\\') at++;
  }
  return count;
}

function countUpTo(text: string, character: string, limit: number): number {
  let count = 0;
  for (let at = text.indexOf(character); at >= 0 && count <= limit; at = text.indexOf(character, at + 1))
    count++;
  return count;
}

function nestsDeeperThan(text: string, limit: number): boolean {
  if (countUpTo(text, '{', limit) + countUpTo(text, '[', limit) <= limit) return false;
  let depth = 0;
  for (let at = 0; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code === QUOTE) {
      for (let inner; ++at < text.length && (inner = text.charCodeAt(at)) !== QUOTE;)
        if (inner === BACKSLASH) at++;
    } else if ((code | TO_BRACE) === CLOSING_BRACE) depth--;
    else if ((code | TO_BRACE) === OPENING_BRACE && ++depth > limit) return true;
  }
  return false;
}
