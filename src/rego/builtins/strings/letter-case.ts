import { isAscii } from './raw-bytes.js';

// Go maps each character alone to one character. JavaScript also looks at neighbours (Σ) and may give several (ß).

export function toLower(text: string): string {
  if (isAscii(text)) return text.toLowerCase();
  return text.toWellFormed().replaceAll('Σ', 'σ').replaceAll('İ', 'i').toLowerCase();
}

export function toUpper(text: string): string {
  if (isAscii(text)) return text.toUpperCase();
  const wellFormed = text.toWellFormed();
  const upper = wellFormed.toUpperCase();
  return upper.length === text.length ? upper : Array.from(wellFormed, upperCharacter).join('');
}

function upperCharacter(character: string): string {
  const upper = character.toUpperCase();
  if (upper.length === character.length) return upper;
  // Greek letters with a subscript iota have a single capital, 8 or 9 places on.
  const code = character.charCodeAt(0);
  if (code >= 0x1f80 && code <= 0x1faf) return String.fromCharCode(code | 8);
  return code === 0x1fb3 || code === 0x1fc3 || code === 0x1ff3 ? String.fromCharCode(code + 9) : character;
}
