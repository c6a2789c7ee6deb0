// node test/faults/main.js soak [SECONDS] [SEED]
import { soak } from './soak.js';

const teardowns = [];
try {
  console.log(await soak({ teardown: (stop) => teardowns.push(stop) }, Number(process.argv[3]), 1));
} finally {
  await Promise.all(teardowns.map((stop) => stop()));
}
