import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { format, resolveConfig } from 'prettier';
import { loadSection, SECTIONS } from '../sections.js';
import { drawChart } from './chart.js';

const RESULTS = join(import.meta.dirname, '../results.json');
const PAGE = join(import.meta.dirname, '../../docs/performance.md');
const CHART = join(import.meta.dirname, '../../docs/performance.svg');

/** By the name of each section that has been measured, its `setUp` and its `figures`. */
export function readResults() {
  return existsSync(RESULTS) ? JSON.parse(readFileSync(RESULTS, 'utf8')) : {};
}

/** Writes the results, the chart, and the parts of the page that stand between markers. */
export async function publish(results) {
  const style = { ...(await resolveConfig(RESULTS)), filepath: RESULTS };
  writeFileSync(RESULTS, await format(JSON.stringify(results), style));
  if (results.throughput) writeFileSync(CHART, drawChart(results.throughput.figures));

  const measured = SECTIONS.filter((name) => results[name]);
  const sections = await Promise.all(
    measured.map(async (name) => ({ name, ...(await loadSection(name)), ...results[name] })),
  );
  const parts = { targets: summary(sections), sections: sections.map(detail).join('\n\n') };
  const page = readFileSync(PAGE, 'utf8').replace(
    /(<!-- bench: (\w+) -->\n).*?(<!-- end -->)/gs,
    (_, opening, part, closing) => `${opening}\n${parts[part]}\n\n${closing}`,
  );
  writeFileSync(PAGE, page);
}

function markdownTable(rows) {
  const columns = Object.keys(rows[0]);
  const lines = [columns, columns.map(() => '---'), ...rows.map(Object.values)];
  return lines.map((cells) => `| ${cells.join(' | ')} |`).join('\n');
}

function summary(sections) {
  const rows = sections
    .flatMap(({ targets, figures }) => targets?.(figures) ?? [])
    .map(({ measure, target, result, isMet }) => ({
      Measure: measure,
      Target: target,
      Result: result,
      Verdict: isMet ? 'met' : '**missed**',
    }));
  const setUps = [...new Set(sections.map(({ setUp }) => setUp))];
  const namesUnder = (setUp) => sections.flatMap((section) => (section.setUp === setUp ? section.name : []));
  const notes = setUps.map(
    (setUp) => `Measured on ${setUp}${setUps.length > 1 ? ` (${namesUnder(setUp).join(', ')})` : ''}.`,
  );
  const absent = SECTIONS.filter((name) => !sections.some((section) => section.name === name));
  if (absent.length > 0) notes.push(`Not measured: ${absent.join(', ')}.`);
  return [...(rows.length > 0 ? [markdownTable(rows)] : []), ...notes].join('\n\n');
}

function detail({ name, title, method, table, figures }) {
  return `### ${title}\n\n${method} Section \`${name}\`.\n\n${markdownTable(table(figures))}`;
}
