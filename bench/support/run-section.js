// Measures one section for main.js. Takes its name and the file for its figures.
import { writeFileSync } from 'node:fs';
import { loadSection } from '../sections.js';

const [name, file] = process.argv.slice(2);
const figures = await (await loadSection(name)).measure();
const rounded = (_, value) => (typeof value === 'number' ? Number(value.toPrecision(5)) : value);
writeFileSync(file, JSON.stringify(figures, rounded));
process.exit(0);
