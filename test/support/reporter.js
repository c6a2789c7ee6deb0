import { Transform } from 'node:stream';

const SUITE_RESULT = /^(not )?ok \d+ - (.*?)(?: # time=([\d.]+)ms)?$/;
const SKIPPED = /^ +ok \d+ - (.*) # SKIP ?(.*)$/;
const FAILURE_WITH_DETAILS = /^( *)not ok .*\n(?:\1 {2}.*\n|\n)*/gm;
const MOST_FAILURES_SHOWN = 10;

/**
 * Turns TAP into a line for each file, with what it skipped and how it failed. Tap's own reporters either redraw
 * the screen, which fills a log with escapes, or leave skipped tests out.
 */
export default class Reporter extends Transform {
  #unfinishedLine = '';
  #suiteLines = [];

  _transform(chunk, _encoding, done) {
    const lines = (this.#unfinishedLine + chunk).split('\n');
    this.#unfinishedLine = lines.pop();
    for (const line of lines) this.#read(line);
    done();
  }

  #read(line) {
    const [result, failed, name, ms = 0] = SUITE_RESULT.exec(line) ?? [];
    if (result) this.#report(`${failed ? 'FAIL' : 'ok  '} ${name} (${(ms / 1000).toFixed(1)} s)`);
    else if (/^(# \{ total|Bail out| {2}(exitCode|signal|timeout):)/.test(line)) this.push(`${line}\n`);
    else this.#suiteLines.push(line);
  }

  #report(heading) {
    const lines = this.#suiteLines.splice(0);
    this.push(`${heading}\n`);
    for (const [, name, reason] of lines.map((line) => SKIPPED.exec(line)).filter(Boolean))
      this.push(`       skipped: ${name} (${reason})\n`);
    const failures = `${lines.join('\n')}\n`.match(FAILURE_WITH_DETAILS) ?? [];
    for (const failure of failures.slice(0, MOST_FAILURES_SHOWN)) this.push(failure);
  }
}
