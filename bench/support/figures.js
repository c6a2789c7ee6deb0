export const mean = (numbers) => numbers.reduce((sum, number) => sum + number, 0) / numbers.length;
export const geometricMean = (numbers) => Math.exp(mean(numbers.map(Math.log)));

export function percentile(numbers, share) {
  return numbers.toSorted((a, b) => a - b)[Math.min(Math.floor(numbers.length * share), numbers.length - 1)];
}

export const median = (numbers) => percentile(numbers, 0.5);

/** The median of each figure over some runs. */
export function medians(runs) {
  return Object.fromEntries(Object.keys(runs[0]).map((key) => [key, median(runs.map((run) => run[key]))]));
}

export const rounded = (number) => number.toLocaleString('en', { maximumSignificantDigits: 3 });
export const times = (ratio) => `${ratio < 10 ? ratio.toFixed(1) : rounded(Math.round(ratio))}×`;
export const percent = (ratio) => `${Math.round(ratio * 100)}%`;

/** A target that each of some workloads must meet, with the span of their figures and the names that miss. */
export function targetForEach(measure, target, workloads, { figureOf, isMet, print }) {
  const figures = workloads.map(figureOf);
  const span = [...new Set([Math.min(...figures), Math.max(...figures)].map(print))].join(' to ');
  const missing = workloads.filter((_, at) => !isMet(figures[at])).map(({ name }) => `\`${name}\``);
  const result = missing.length > 0 ? `${span}; short on ${missing.join(', ')}` : span;
  return { measure, target, result, isMet: missing.length === 0 };
}

/** For `targetForEach`. */
export const atLeast = (least, print, figureOf) => ({ figureOf, print, isMet: (figure) => figure >= least });
export const atMost = (most, print, figureOf) => ({ figureOf, print, isMet: (figure) => figure <= most });
