import { stringFromBytes, stringToBytes } from '../../../value/bytes.js';
import { isPlainObject, type PlainObject } from '../../../value/value.js';
import type { BuiltinContext } from '../../runtime/context.js';
import { BuiltinError } from '../builtin.js';
import { decodeBase64Url } from '../encoding/base64.js';
import { decodeJson } from '../encoding/json-decode.js';
import { explaining } from '../failures.js';

export function decodeObject(text: string): PlainObject {
  const value = explaining('invalid JSON', () => decodeJson(text));
  if (!isPlainObject(value)) throw new BuiltinError('decoded JSON type was not an Object');
  return value;
}

/** A token in compact form. Each part is decoded when it is asked for. */
export class Token {
  readonly #parts: readonly [header: string, payload: string, signature: string];

  constructor(context: BuiltinContext, text: string) {
    context.spend(text.length);
    const parts = text.split('.');
    if (parts.length === 1) throw new BuiltinError('encoded JWT had no period separators');
    if (parts.length !== 3) throw new BuiltinError(`encoded JWT must have 3 sections, found ${parts.length}`);
    this.#parts = parts as [string, string, string];
  }

  header(): PlainObject {
    const bytes = explaining('JWT header had invalid encoding', () => decodeBase64Url(this.#parts[0]));
    const header = explaining('bad JWT header', () => decodeObject(stringFromBytes(bytes)));
    if (Object.hasOwn(header, 'enc')) throw new BuiltinError('JWT is a JWE object, which is not supported');
    return header;
  }

  payload(): string {
    return stringFromBytes(
      explaining('JWT payload had invalid encoding', () => decodeBase64Url(this.#parts[1])),
    );
  }

  signed(): { signedPart: Buffer; signature: Buffer } {
    const [header, payload, signature] = this.#parts;
    return { signedPart: stringToBytes(`${header}.${payload}`), signature: decodeBase64Url(signature) };
  }
}
