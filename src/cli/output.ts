function write(stream: NodeJS.WriteStream, lines: readonly string[]): void {
  // A reader that has seen enough, as `head` has, is no fault of the command.
  if (stream.listenerCount('error', ignoreClosedPipe) === 0) stream.on('error', ignoreClosedPipe);
  if (lines.length > 0) stream.write(`${lines.join('\n')}\n`);
}

function ignoreClosedPipe(error: NodeJS.ErrnoException): void {
  if (error.code !== 'EPIPE') throw error;
}

export function printLines(lines: readonly string[]): void {
  write(process.stdout, lines);
}

export function printErrorLines(lines: readonly string[]): void {
  write(process.stderr, lines);
}
