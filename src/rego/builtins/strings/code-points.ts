/** How many UTF-16 units the character at this index takes. */
export function widthAt(text: string, at: number): number {
  return (text.charCodeAt(at) & 0xfc00) === 0xd800 ? 2 : 1;
}

/** The index that lies `count` characters after `start`, or the end of the text. */
export function skipCharacters(text: string, start: number, count: number): number {
  let at = start;
  for (let left = count; left > 0 && at < text.length; left--) at += widthAt(text, at);
  return at;
}

export function countCharacters(text: string, start: number = 0, end: number = text.length): number {
  let count = 0;
  for (let at = start; at < end; at += widthAt(text, at)) count++;
  return count;
}
