/** ` (did you mean …?)` with the candidate nearest to a misspelt word, or nothing if none is near. */
export function didYouMean(word: string, candidates: Iterable<string>, sharedPrefix: string = ''): string {
  let nearest: string | undefined;
  let least = Math.min(4, Math.ceil((word.length - sharedPrefix.length) / 4) + 2);
  for (const candidate of candidates) {
    if (Math.abs(candidate.length - word.length) >= least) continue;
    const distance = editDistance(word.toLowerCase(), candidate.toLowerCase());
    if (distance < least) [nearest, least] = [candidate, distance];
  }
  return nearest === undefined ? '' : ` (did you mean ${nearest}?)`;
}

function editDistance(from: string, to: string): number {
  let previous = Array.from({ length: to.length + 1 }, (_, at) => at);
  for (let row = 0; row < from.length; row++) {
    const current = [row + 1];
    for (let column = 0; column < to.length; column++) {
      const replacing = previous[column]! + (from[row] === to[column] ? 0 : 1);
      current.push(Math.min(replacing, previous[column + 1]! + 1, current[column]! + 1));
    }
    previous = current;
  }
  return previous[to.length]!;
}
