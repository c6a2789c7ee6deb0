import { LRUCache } from 'lru-cache';
import type { HttpReply, HttpRequest } from '../../rego/runtime/network.js';

/** The statuses that HTTP lets a cache keep without being told to. */
const CACHEABLE_STATUSES = new Set([200, 203, 204, 206, 300, 301, 404, 405, 410, 414, 501]);
const VALIDATORS = [
  ['etag', 'if-none-match'],
  ['last-modified', 'if-modified-since'],
] as const;
const ENTRY_OVERHEAD_BYTES = 1024;

interface Entry {
  readonly reply: HttpReply;
  /** In milliseconds since the Unix epoch. */
  readonly freshUntil: number;
}

function header(reply: HttpReply, name: string): string {
  return reply.headers.get(name)?.join(',') ?? '';
}

function directives(reply: HttpReply): string[] {
  return header(reply, 'cache-control')
    .toLowerCase()
    .split(',')
    .map((directive) => directive.trim());
}

function freshUntil(reply: HttpReply): number {
  const given = directives(reply);
  if (given.includes('no-cache')) return 0;
  const maxAge = given.find((directive) => directive.startsWith('max-age='))?.slice('max-age='.length);
  if (maxAge === undefined) return Date.parse(header(reply, 'expires')) || 0;
  const sentAt = Math.min(Date.parse(header(reply, 'date')) || Infinity, Date.now());
  return sentAt + Number(maxAge) * 1000 || 0;
}

function conditional(request: HttpRequest, stale: HttpReply): HttpRequest {
  const conditions = VALIDATORS.map(([name, condition]) => [condition, header(stale, name)] as const);
  return { ...request, headers: new Map([...request.headers, ...conditions.filter(([, value]) => value)]) };
}

function sizeOf({ reply }: Entry, key: string): number {
  return ENTRY_OVERHEAD_BYTES + key.length + reply.body.length + [...reply.headers].join().length;
}

/** Keeps replies between evaluations, for the requests that ask for it. */
export class ReplyCache {
  readonly #entries: LRUCache<string, Entry>;

  constructor(maxBytes: number) {
    this.#entries = new LRUCache({ maxSize: Math.max(1, maxBytes), sizeCalculation: sizeOf });
  }

  async replyTo(
    request: HttpRequest,
    send: (request: HttpRequest) => Promise<HttpReply>,
  ): Promise<HttpReply> {
    if (!request.cache) return send(request);
    const { key, forcedSeconds } = request.cache;
    const known = this.#entries.get(key);
    if (known && Date.now() < known.freshUntil) return known.reply;

    const latest = await send(known ? conditional(request, known.reply) : request);
    const reply = known && latest.status === 304 ? known.reply : latest;
    const isForced = forcedSeconds !== undefined;
    if (CACHEABLE_STATUSES.has(reply.status) && (isForced || !directives(latest).includes('no-store')))
      this.#entries.set(key, {
        reply,
        freshUntil: isForced ? Date.now() + forcedSeconds * 1000 : freshUntil(latest),
      });
    else this.#entries.delete(key);
    return reply;
  }
}
