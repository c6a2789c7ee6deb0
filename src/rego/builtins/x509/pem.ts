export interface PemBlock {
  readonly label: string;
  readonly bytes: Buffer;
  /** Where in the text the block's last line ends. */
  readonly end: number;
}

const BEGIN = /^-----BEGIN (.*)-----$/;
const BASE64 = /^[A-Za-z\d+/]*={0,2}$/;

/** The well-formed blocks of a text. Whatever lies between them is passed over. */
export function readPemBlocks(text: string): PemBlock[] {
  const blocks: PemBlock[] = [];
  let open: { label: string; body: string } | undefined;
  let end = 0;
  for (const rawLine of text.split('\n')) {
    end = Math.min(text.length, end + rawLine.length + 1);
    const line = rawLine.trimEnd();
    const label = BEGIN.exec(line)?.[1];
    if (label !== undefined) open = { label, body: '' };
    else if (open && line === `-----END ${open.label}-----`) {
      if (open.body.length % 4 === 0 && BASE64.test(open.body))
        blocks.push({ label: open.label, bytes: Buffer.from(open.body, 'base64'), end });
      open = undefined;
    } else if (open) {
      const isHeader = open.body === '' && line.includes(':');
      if (!isHeader) open.body += line.replace(/[ \t\r]/g, '');
    }
  }
  return blocks;
}
