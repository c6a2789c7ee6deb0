import { SettingsError } from '../settings/setting.js';
import { scalar } from '../settings/types.js';

const IANA_NAME =
  /^TLS_(?:RSA|ECDHE_(RSA|ECDSA))_WITH_(AES_128|AES_256|CHACHA20)_(CBC|GCM|POLY1305)_(SHA|SHA256|SHA384)$/;

/** A suite of TLS 1.2 under its IANA name. The result is OpenSSL's name for it. */
export const cipherSuite = scalar('name', (given) => {
  const [, signature, cipher, mode, digest] = IANA_NAME.exec(given) ?? [];
  if (!cipher)
    throw new SettingsError(
      'expected an AES or ChaCha20 suite of TLS 1.2, such as TLS_ECDHE_RSA_WITH_AES_128_GCM_SHA256',
    );
  const parts = [
    signature && `ECDHE-${signature}`,
    cipher.replace('_', ''),
    mode !== 'CBC' && mode,
    mode !== 'POLY1305' && digest,
  ];
  return parts.filter(Boolean).join('-');
});
