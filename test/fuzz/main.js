// Usage: npm run fuzz -- [COUNT] [FIRST_SEED]. Prints each difference from real OPA as a line of JSON.
import { compareWithOpa } from './differential.js';

const [count = 1000, first = 1] = process.argv.slice(2).map(Number);
let differences = 0;
const tally = await compareWithOpa(
  Array.from({ length: count }, (_, at) => first + at),
  (difference) => {
    differences++;
    console.log(JSON.stringify(difference));
  },
);
console.error({ ...tally, differences });
process.exitCode = differences > 0 ? 1 : 0;
