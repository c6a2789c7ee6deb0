const WIDE = /[\p{Emoji_Presentation}\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Hangul}]/gu;

/** In a terminal's columns. */
function widthOf(text: string): number {
  return [...text.replace(/\p{M}/gu, '').replace(WIDE, '  ')].length;
}

/** A boxed table, with its headings centred. */
export function drawTable(headings: readonly string[], rows: ReadonlyArray<readonly string[]>): string {
  const widths = headings.map((heading, column) =>
    rows.reduce((widest, row) => Math.max(widest, widthOf(row[column]!)), widthOf(heading)),
  );
  const rule = (left: string, middle: string, right: string): string =>
    left + widths.map((width) => '─'.repeat(width + 2)).join(middle) + right;
  const line = (cells: readonly string[], leftShare: number): string => {
    const padded = cells.map((cell, column) => {
      const room = widths[column]! - widthOf(cell);
      const left = Math.floor(room * leftShare);
      return ' '.repeat(left) + cell + ' '.repeat(room - left);
    });
    return `│ ${padded.join(' │ ')} │`;
  };
  const body = rows.map((row) => line(row, 0));
  return [rule('┌', '┬', '┐'), line(headings, 0.5), rule('├', '┼', '┤'), ...body, rule('└', '┴', '┘')].join(
    '\n',
  );
}
