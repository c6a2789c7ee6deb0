import { createHash, createHmac, timingSafeEqual } from 'node:crypto';
import { stringToBytes } from '../../value/bytes.js';
import type { Value } from '../../value/value.js';
import type { BuiltinContext } from '../runtime/context.js';
import type { Builtin, BuiltinFamily } from './builtin.js';
import { stringOperand } from './operands.js';

const BYTES_PER_STEP = 16;

function bytesOperand(context: BuiltinContext, value: Value, position: number): Buffer {
  const text = stringOperand(value, position);
  context.spend(Math.ceil(text.length / BYTES_PER_STEP));
  return stringToBytes(text);
}

function digest(hash: string): Builtin {
  return (context, message) =>
    createHash(hash)
      .update(bytesOperand(context, message, 1))
      .digest('hex');
}

function hmac(hash: string): Builtin {
  return (context, message, key) => {
    const bytes = bytesOperand(context, message, 1);
    return createHmac(hash, bytesOperand(context, key, 2))
      .update(bytes)
      .digest('hex');
  };
}

/** Takes the same time wherever the two differ. */
export function equalSecrets(a: Uint8Array, b: Uint8Array): boolean {
  return a.length === b.length && timingSafeEqual(a, b);
}

export const digests: BuiltinFamily = {
  'crypto.md5': digest('md5'),
  'crypto.sha1': digest('sha1'),
  'crypto.sha256': digest('sha256'),
  'crypto.hmac.md5': hmac('md5'),
  'crypto.hmac.sha1': hmac('sha1'),
  'crypto.hmac.sha256': hmac('sha256'),
  'crypto.hmac.sha512': hmac('sha512'),
  'crypto.hmac.equal': (context, a, b) =>
    equalSecrets(bytesOperand(context, a, 1), bytesOperand(context, b, 2)),
};
