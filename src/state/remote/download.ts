import { STATUS_CODES } from 'node:http';
import { PosternError } from '../../value/errors.js';
import { readArchive } from '../bundle/archive.js';
import type { Bundle } from '../bundle/bundle.js';
import { readBundle } from '../bundle/read-bundle.js';
import { checkSignature } from '../bundle/signature.js';
import { FileFault } from '../load/problems.js';
import type { BundleSource } from './bundle-source.js';
import type { ServiceClient } from './service-client.js';

const LONG_POLL_TYPE = 'application/vnd.openpolicyagent.bundles';

export class StatusError extends PosternError<'bundle_error'> {
  readonly status: number;

  constructor(status: number) {
    super('bundle_error', `server replied with ${STATUS_CODES[status] ?? `status ${status}`}`);
    this.status = status;
  }
}

interface Download {
  readonly archive: Buffer;
  readonly etag: string;
  readonly supportsLongPoll: boolean;
}

/** Resolves to `undefined` if the server still has the bundle with this tag. */
export async function download(
  { client, resource }: { client: ServiceClient; resource: string },
  options: { etag: string; waitSeconds: number | undefined; maxReplyBytes: number; signal: AbortSignal },
): Promise<Download | undefined> {
  const { etag, waitSeconds } = options;
  const headers = {
    prefer: `modes=snapshot,delta${waitSeconds ? `;wait=${waitSeconds}` : ''}`,
    ...(etag && { 'if-none-match': etag }),
  };
  const reply = await client.send({ ...options, path: resource, headers });
  if (reply.status === 304) return undefined;
  if (reply.status !== 200) throw new StatusError(reply.status);
  return {
    archive: reply.body,
    etag: reply.headers.etag ?? '',
    supportsLongPoll: reply.headers['content-type'] === LONG_POLL_TYPE,
  };
}

export async function openArchive(archive: Buffer, source: BundleSource): Promise<Bundle> {
  const members = await readArchive(archive, source.limits);
  const oversized = members.find(({ bytes }) => bytes.length > source.maxFileSize);
  if (oversized)
    throw new FileFault(`${oversized.name} is larger than ${source.maxFileSize} bytes (size_limit_bytes)`);
  await checkSignature(members, source.signatures);
  const bundle = readBundle(source.name, members, source.limits);
  if (bundle.delta && source.persistedAt !== undefined)
    throw new FileFault('a delta bundle cannot be used with persist');
  return bundle;
}
