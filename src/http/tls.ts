import { readFileSync } from 'node:fs';
import { createSecureContext, type SecureContextOptions } from 'node:tls';
import { SettingsError } from '../settings/setting.js';
import { messageOf } from '../value/errors.js';
import type { ListenSettings } from './settings.js';

/** The checked certificate and key, or `undefined` if the settings name neither. */
export function loadTls({
  tlsCertFile,
  tlsKeyFile,
  minTlsVersion,
}: ListenSettings): SecureContextOptions | undefined {
  if (tlsCertFile === undefined && tlsKeyFile === undefined) return undefined;
  if (tlsCertFile === undefined || tlsKeyFile === undefined)
    throw new SettingsError('--tls-cert-file and --tls-private-key-file must be given together');
  try {
    const cert = readFileSync(tlsCertFile);
    const key = readFileSync(tlsKeyFile);
    const options = { cert, key, minVersion: `TLSv${minTlsVersion}` } as const;
    createSecureContext(options);
    return options;
  } catch (error) {
    throw new SettingsError(
      `cannot use --tls-cert-file ${tlsCertFile} with --tls-private-key-file ${tlsKeyFile}: ${messageOf(error)}`,
    );
  }
}
