import { readFileSync } from 'node:fs';
import { PosternError } from './errors.js';
import { decodeText, utf16ByteOrder } from './text.js';

/** A PEM file as OpenSSL needs it, which would silently skip a block that is indented or has a mark before it. */
export function decodePem(bytes: Buffer): string {
  // The comments around the blocks may be in any code page.
  const text = utf16ByteOrder(bytes) ? decodeText(bytes) : bytes.toString();
  if (!text.includes('-----BEGIN '))
    throw new PosternError('invalid_pem', 'the file is not in PEM form: it has no -----BEGIN line');
  const lines = text.split(/[\r\n]/).map((line) => line.trim());
  const pem = `${lines.filter((line) => line !== '').join('\n')}\n`;
  // The one empty line that counts ends the headers of an encrypted key.
  return pem.replace(/^DEK-Info:.*\n/gm, '$&\n');
}

export function readPemFile(path: string): string {
  return decodePem(readFileSync(path));
}
