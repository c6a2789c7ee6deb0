import { rounded, times } from '../support/figures.js';

const SERIES = [
  { key: 'opa', label: 'OPA', colour: '#d9822b' },
  { key: 'postern', label: 'Postern', colour: '#1f6fb5' },
  { key: 'parseOnly', label: 'Fastify, parsing only', colour: '#c3c9d0' },
];
const [WIDTH, LEFT, TOP, LONGEST_BAR] = [760, 100, 72, 520];
const [BAR, GROUP] = [17, 70];

const text = (x, y, content, more = '') => `<text x="${x}" y="${y}"${more}>${content}</text>`;
const box = (x, y, width, height, colour) =>
  `<rect x="${x}" y="${y}" width="${width}" height="${height}" fill="${colour}"/>`;

function bars(row, top, scale) {
  return SERIES.flatMap(({ key, colour }, at) => {
    const { rate } = row[key];
    const [y, length] = [top + at * BAR, Math.max(1, Math.round(rate * scale))];
    const label = key === 'postern' ? `${rounded(rate)} (${times(rate / row.opa.rate)} OPA)` : rounded(rate);
    const weight = key === 'postern' ? ' font-weight="bold"' : '';
    return [box(LEFT, y, length, BAR - 2, colour), text(LEFT + length + 6, y + 12, label, weight)];
  });
}

/** The figures of the throughput section as SVG. It has its own background, so that it reads on a dark page. */
export function drawChart(rows) {
  const height = TOP + rows.length * GROUP;
  const scale = LONGEST_BAR / Math.max(...rows.flatMap((row) => SERIES.map(({ key }) => row[key].rate)));
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${WIDTH}" height="${height}" viewBox="0 0 ${WIDTH} ${height}" font-family="sans-serif" font-size="12" fill="#1c2128">`,
    box(0, 0, WIDTH, height, '#ffffff'),
    text(LEFT, 26, 'Requests a second on one core', ' font-size="16" font-weight="bold"'),
    ...SERIES.flatMap(({ label, colour }, at) => [
      box(LEFT + at * 90, 41, 12, 12, colour),
      text(LEFT + at * 90 + 18, 51, label),
    ]),
    ...rows.flatMap((row, at) => [
      text(LEFT - 10, TOP + at * GROUP + BAR + 12, row.name, ' text-anchor="end" font-size="13"'),
      ...bars(row, TOP + at * GROUP, scale),
    ]),
    '</svg>\n',
  ].join('\n');
}
