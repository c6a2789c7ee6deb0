import t from 'tap';
import { decodeText } from '#postern/value/text.js';

const utf16le = (text) => Buffer.from(text, 'utf16le');
const utf16be = (text) => utf16le(text).swap16();

t.test('UTF-8 and UTF-16 read the same, with or without a mark', async (t) => {
  for (const text of ['', '1', '{"é": "😀"}\r\n', '# 日本語\npackage a\n']) {
    for (const encode of [Buffer.from, utf16le, utf16be]) {
      t.equal(decodeText(encode(text)), text);
      t.equal(decodeText(encode(`\ufeff${text}`)), text);
    }
  }
});

t.test('a file whose lines end in CR alone has lines', async (t) => {
  t.equal(decodeText(Buffer.from('# note\rdeny := true\r')), '# note\ndeny := true\n');
});

t.test('anything else is an error with its line', async (t) => {
  for (const [bytes, message] of [
    [Buffer.from('a\nb\ncaf\xe9\n', 'latin1'), 'invalid UTF-8 on line 3'],
    [utf16le('\ufeffa\nb').subarray(0, -1), 'truncated UTF-16 on line 2'],
    [utf16be('a\n\ud800b'), 'invalid UTF-16 on line 2'],
    [Buffer.from([0xff, 0xfe, 0, 0, 0x61, 0, 0, 0]), 'UTF-32 text on line 1'],
    [Buffer.from('some text\nand a \0 in it'), 'a NUL character on line 2'],
  ]) {
    t.throws(() => decodeText(bytes), { code: 'invalid_encoding', message: new RegExp(message) });
  }
});
