import { createPrivateKey, X509Certificate } from 'node:crypto';
import { readFile, stat } from 'node:fs/promises';
import { type ConnectionOptions, rootCertificates } from 'node:tls';
import { NetworkError, type PemSource, type TlsOptions } from '../../rego/runtime/network.js';
import { VARIABLE_PREFIX } from '../../settings/setting.js';
import { decodePem } from '../../value/pem.js';

const MAX_PEM_FILE_BYTES = 2 ** 22;

// No message here quotes what was read: a policy may name any file or variable.
function refusal(message: string): NetworkError {
  return new NetworkError('network_refused', message);
}

async function readPemFile(path: string, ownKeyFiles: readonly string[]): Promise<string> {
  const [file, ...ownFiles] = await Promise.all(
    [path, ...ownKeyFiles].map((name) => stat(name).catch(() => undefined)),
  );
  if (ownFiles.some((own) => own && own.dev === file?.dev && own.ino === file.ino))
    throw refusal(`${path} holds the server's own key, which policies may not use`);
  // The size also rules out the files of /proc, which claim to be empty and can show the environment.
  const isPlausible = file?.isFile() && file.size > 0 && file.size <= MAX_PEM_FILE_BYTES;
  const text = isPlausible
    ? await readFile(path)
        .then(decodePem)
        .catch(() => undefined)
    : undefined;
  if (text === undefined) throw refusal(`open ${path}: not a readable PEM file`);
  return text;
}

async function readPem({ from, value }: PemSource, ownKeyFiles: readonly string[]): Promise<string> {
  if (from === 'text') return value.replaceAll('\\n', '\n');
  if (from === 'file') return readPemFile(value, ownKeyFiles);
  if (value.toUpperCase().startsWith(VARIABLE_PREFIX))
    throw refusal(`${value} is one of the server's own settings, which policies may not read`);
  return Object.hasOwn(process.env, value) ? process.env[value]! : '';
}

export async function connectionOptions(
  tls: TlsOptions,
  ownKeyFiles: readonly string[],
): Promise<ConnectionOptions> {
  const read = (source: PemSource): Promise<string> => readPem(source, ownKeyFiles);
  const authorities = await Promise.all(tls.authorities.map(read));
  if (!authorities.every((pem) => pem.includes('-----BEGIN CERTIFICATE-----')))
    throw refusal('could not append certificates');
  const options: ConnectionOptions = { rejectUnauthorized: !tls.skipVerification };
  if (authorities.length > 0)
    options.ca = tls.useSystemAuthorities ? [...rootCertificates, ...authorities] : authorities;
  if (!tls.client) return options;
  const client = { cert: await read(tls.client.certificate), key: await read(tls.client.key) };
  if (!isKeyPair(client)) throw refusal('tls: the client certificate and key are not a matching pair in PEM');
  return { ...options, ...client };
}

function isKeyPair(client: { cert: string; key: string }): boolean {
  try {
    return new X509Certificate(client.cert).checkPrivateKey(createPrivateKey(client.key));
  } catch {
    return false;
  }
}
