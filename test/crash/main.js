// node test/crash/main.js [KILLS] [SEED]
import { killUnderWrites } from './kill.js';

const [kills = 200, seed = 1] = process.argv.slice(2).map(Number);
const teardowns = [];
try {
  const counts = await killUnderWrites({ teardown: (stop) => teardowns.push(stop) }, kills, seed);
  console.log({ kills, ...counts });
} finally {
  await Promise.all(teardowns.map((stop) => stop()));
}
