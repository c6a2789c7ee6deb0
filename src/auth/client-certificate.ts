import type { Socket } from 'node:net';
import { TLSSocket } from 'node:tls';
import { readCertificate } from '../rego/builtins/x509/certificate.js';
import { messageOf } from '../value/errors.js';
import type { PlainObject } from '../value/value.js';
import { AccessError, type Credential } from './credential.js';

interface Peer {
  readonly subject: string | undefined;
  /** What the client sent, its own first, in the form of `crypto.x509.parse_certificates`. */
  readonly certificates: PlainObject[];
}

/** The parts of a subject that name an actor, in the order that OPA writes them. */
const ATTRIBUTES = {
  SERIALNUMBER: 'SerialNumber',
  CN: 'CommonName',
  OU: 'OrganizationalUnit',
  O: 'Organization',
  POSTALCODE: 'PostalCode',
  STREET: 'StreetAddress',
  L: 'Locality',
  ST: 'Province',
  C: 'Country',
};

const peers = new WeakMap<Socket, Peer | undefined>();

export const clientCertificates: Credential = { identify: (_headers, socket) => peerOf(socket)?.subject };

/** The other end of a connection, if the handshake verified a certificate of theirs. */
export function peerOf(socket: Socket | undefined): Peer | undefined {
  if (!(socket instanceof TLSSocket) || !socket.authorized) return undefined;
  if (!peers.has(socket)) peers.set(socket, readPeer(socket));
  return peers.get(socket);
}

function readPeer(socket: TLSSocket): Peer | undefined {
  const certificates: PlainObject[] = [];
  try {
    for (let sent = socket.getPeerX509Certificate(); sent; sent = sent.issuerCertificate)
      certificates.push(readCertificate(sent.raw).value);
  } catch (error) {
    throw new AccessError('unauthorized', `invalid client certificate: ${messageOf(error)}`);
  }
  const [own] = certificates;
  return own && { subject: printSubject(own.Subject as PlainObject) || undefined, certificates };
}

/** As RFC 2253 writes a name: `CN=ann,O=Example`. */
function printSubject(subject: PlainObject): string {
  return Object.entries(ATTRIBUTES)
    .map(([label, field]) =>
      ([subject[field] || []].flat() as string[])
        .map((text) => `${label}=${text.replace(/[,+"\\<>;]|^[ #]| $/g, '\\$&')}`)
        .join('+'),
    )
    .filter((part) => part !== '')
    .join(',');
}
