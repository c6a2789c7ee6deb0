// Usage: npm run fuzz -- [COUNT] [FIRST_SEED]. Prints each difference from real OPA as a line of JSON.
// SIGTERM ends the run early, with the counts so far.
import { compareWithOpa } from './differential.js';

const [count = 1000, first = 1] = process.argv.slice(2).map(Number);
let isStopped = false;
process.once('SIGTERM', () => (isStopped = true));

function* seeds() {
  for (let done = 0; done < count; done++) {
    if (isStopped) return;
    if (done > 0 && done % 1000 === 0) console.error(`${done} programs`);
    yield first + done;
  }
}

let differences = 0;
const tally = await compareWithOpa(seeds(), (difference) => {
  differences++;
  console.log(JSON.stringify(difference));
});
console.error({ ...tally, differences });
process.exitCode = differences > 0 ? 1 : 0;
