import { constants, X509Certificate } from 'node:crypto';
import { createSecureContext, type TlsOptions } from 'node:tls';
import { SettingsError } from '../settings/setting.js';
import { messageOf } from '../value/errors.js';
import { readPemFile } from '../value/pem.js';
import type { ListenSettings } from './settings.js';

/** The checked certificate and key, or `undefined` if the settings name neither. */
export function loadTls(settings: ListenSettings): TlsOptions | undefined {
  const { tlsCertFile, tlsKeyFile, minTlsVersion, cipherSuites } = settings;
  const clients = settings.authentication === 'tls' ? clientOptions(settings) : undefined;
  if (tlsCertFile === undefined && tlsKeyFile === undefined) return undefined;
  if (tlsCertFile === undefined || tlsKeyFile === undefined)
    throw new SettingsError('--tls-cert-file and --tls-private-key-file must be given together');
  try {
    const cert = readPemFile(tlsCertFile);
    const key = readPemFile(tlsKeyFile);
    const ciphers = cipherSuites.join(':') || undefined;
    const options = { ...clients, cert, key, ciphers, minVersion: `TLSv${minTlsVersion}` } as const;
    createSecureContext(options);
    return options;
  } catch (error) {
    throw new SettingsError(
      `cannot use --tls-cert-file ${tlsCertFile} with --tls-private-key-file ${tlsKeyFile}: ${messageOf(error)}`,
    );
  }
}

/** As in OPA, the handshake fails unless the client shows a good certificate. */
function clientOptions({ tlsCertFile, tlsCaCertFile }: ListenSettings): TlsOptions {
  // With no authority given, any certificate from a public one would do.
  if (tlsCertFile === undefined || tlsCaCertFile === undefined)
    throw new SettingsError(
      '--authentication=tls needs --tls-ca-cert-file, --tls-cert-file and --tls-private-key-file',
    );
  try {
    const ca = readPemFile(tlsCaCertFile);
    // Node.js would take text with no certificate in it, and then refuse every client.
    void new X509Certificate(ca);
    // A resumed session would not be verified again, and would lack the client's chain.
    return { ca, requestCert: true, rejectUnauthorized: true, secureOptions: constants.SSL_OP_NO_TICKET };
  } catch (error) {
    throw new SettingsError(`cannot use --tls-ca-cert-file ${tlsCaCertFile}: ${messageOf(error)}`);
  }
}
