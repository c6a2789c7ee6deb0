import { deepStrictEqual, ok } from 'node:assert';

const KEPT_STEPS = 20;

/** From a few bytes to many pages, so that a fault can fall inside a write. */
const paddingOf = (count) => String(count).repeat(1 + ((count * 7919) % 101) ** 2);

/** A kind of write: `request(n)` makes the nth, and `expected(n)` is the document once exactly n are in force. */
function patches(name) {
  const expected = (count) => {
    const steps = Array.from({ length: Math.min(count, KEPT_STEPS) }, (_, at) => count - at).toReversed();
    const keys = Object.fromEntries(steps.map((step) => [`k${step}`, step]));
    return { count, steps, keys, padding: paddingOf(count) };
  };
  const operations = (count) => [
    { op: 'replace', path: '/count', value: count },
    { op: 'add', path: '/steps/-', value: count },
    { op: 'add', path: `/keys/k${count}`, value: count },
    { op: 'replace', path: '/padding', value: paddingOf(count) },
    ...(count > KEPT_STEPS ? ['/steps/0', `/keys/k${count - KEPT_STEPS}`] : []).map((path) => ({
      op: 'remove',
      path,
    })),
  ];
  const request = (count) => [
    `/v1/data/${name}`,
    count === 1 ? { method: 'PUT', body: expected(1) } : { method: 'PATCH', body: operations(count) },
  ];
  return { name, expected, request };
}

function policies(name) {
  const request = (count) => [
    `/v1/policies/${name}`,
    { method: 'PUT', body: `package ${name}\ncount := ${count}` },
  ];
  return { name, expected: (count) => ({ count }), request };
}

/** Writes from several clients at once, and remembers which were acknowledged. */
export class Ledger {
  #writers = [patches('first'), patches('second'), patches('third'), policies('rules')].map((kind) => ({
    ...kind,
    count: 0,
  }));
  #revision = 0;
  /** The last two are writes that got no acknowledgement. */
  counts = { acknowledged: 0, foundWhole: 0, foundAbsent: 0 };

  /** Each client writes until it fails. Gives the replies that were refusals. */
  async writeUntilFailure(serverOf) {
    const refusals = await Promise.all(this.#writers.map((writer, at) => this.#write(writer, serverOf(at))));
    return refusals.filter(Boolean);
  }

  /** Throws unless the server has every acknowledged write, and each other one wholly or not at all. */
  async audit(server) {
    for (const writer of this.#writers) {
      const headers = { 'postern-min-revision': this.#revision };
      const { status, json } = await server.request(`/v1/data/${writer.name}`, { headers });
      deepStrictEqual(status, 200);
      const count = json.result?.count ?? 0;
      const isWhole = writer.isInDoubt && count === writer.count + 1;
      ok(
        isWhole || count === writer.count,
        `${writer.name} has ${count} writes, and ${writer.count} were acknowledged`,
      );
      deepStrictEqual(json.result, count === 0 ? undefined : writer.expected(count));
      if (writer.isInDoubt) this.counts[isWhole ? 'foundWhole' : 'foundAbsent']++;
      Object.assign(writer, { count, isInDoubt: false });
    }
  }

  async #write(writer, server) {
    for (;;) {
      writer.isInDoubt = true;
      const reply = await server.request(...writer.request(writer.count + 1)).catch((error) => {
        if (!['ECONNRESET', 'ECONNREFUSED', 'EPIPE'].includes(error.code)) throw error;
      });
      if (!reply || reply.status >= 300) return reply;
      writer.count++;
      this.counts.acknowledged++;
      this.#revision = Math.max(this.#revision, reply.headers['postern-revision']);
    }
  }
}
