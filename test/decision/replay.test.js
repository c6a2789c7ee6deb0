import { Readable } from 'node:stream';
import { gzipSync } from 'node:zlib';
import t from 'tap';
import { readText } from '#postern/decision/replay/log-text.js';
import { readEvent } from '#postern/decision/replay/logged-event.js';
import { ObjectSplitter } from '#postern/decision/replay/object-splitter.js';

const INPUTS = [{ a: 'é😀}{"\\', b: [{ c: {} }] }, { a: '\n{' }];
const EVENTS = INPUTS.map((input) => ({ decision_id: 'd', path: 'a/b', input }));
const [ONE, TWO] = EVENTS.map((event) => JSON.stringify(event));
const LINES = `${ONE}\n${TWO}\n`;
const utf16 = (text) => Buffer.from(text, 'utf16le');

/** The input of each event, or why it has none. */
async function inputsOf(log, chunkSize) {
  const bytes = Buffer.from(log);
  const chunks = [];
  for (let at = 0; at < bytes.length; at += chunkSize) chunks.push(bytes.subarray(at, at + chunkSize));
  const splitter = new ObjectSplitter();
  const pieces = [];
  for await (const text of readText(Readable.from(chunks))) pieces.push(...splitter.split(text));
  return [...pieces, splitter.end()]
    .flatMap((piece) => (piece && (piece.text ? readEvent(piece.text) : `cut at ${piece.line}`)) ?? [])
    .map((event) => event.query?.input ?? event);
}

t.test('every form of a log gives the same events, wherever its chunks end', async (t) => {
  const forms = {
    lines: LINES,
    'no last line end': LINES.trim(),
    CRLF: LINES.replaceAll('\n', '\r\n'),
    CR: LINES.replaceAll('\n', '\r'),
    BOM: `\ufeff${LINES}`,
    'UTF-16': utf16(`\ufeff${LINES}`),
    'UTF-16 without a BOM': utf16(LINES),
    'big-endian UTF-16': utf16(`\ufeff${LINES}`).swap16(),
    array: JSON.stringify(EVENTS),
    'indented array': JSON.stringify(EVENTS, null, 2).replaceAll('\n', '\r\n'),
    'indented objects': EVENTS.map((event) => JSON.stringify(event, null, '\t')).join('\n'),
    'gzipped uploads': Buffer.concat([gzipSync(`[${ONE}]`), gzipSync(`[${TWO}]`)]),
    'gzipped UTF-16': gzipSync(utf16(`\ufeff${LINES}`)),
    'unfinished gzip': gzipSync(LINES).subarray(0, -8),
    'other lines': `a "quote and a {brace\nopa-1 | ${ONE}\n{"msg":"x","decision_id":"d","path":"a"}\n\n[pod/a] ${TWO}`,
  };
  for (const [name, log] of Object.entries(forms)) {
    // Past the start, which is read in one piece.
    const padded = typeof log === 'string' ? ' '.repeat(600) + log : log;
    for (const size of [1, 7, 65_536]) t.strictSame(await inputsOf(padded, size), INPUTS, name);
  }
});

t.test('an event that is cut off anywhere is reported, and costs no other', async (t) => {
  for (let length = 1; length < ONE.length; length++) {
    const cut = ONE.slice(0, length);
    const expected = ['cut at 1', INPUTS[1], 'cut at 3'];
    t.strictSame(await inputsOf(`${cut}\n${TWO}\n${cut}`, 5), expected, cut);
  }
  t.strictSame(await inputsOf(`{"path":1,"input":1}\n{"a":oops}\n${TWO}`, 5), [
    'unreadable',
    'unreadable',
    INPUTS[1],
  ]);
});
