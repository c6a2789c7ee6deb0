/** `pairs.flat()`, which V8 takes many times longer over. */
export function flattenPairs<Item>(pairs: ReadonlyArray<readonly [Item, Item]>): Item[] {
  const items: Item[] = [];
  for (let at = 0; at < pairs.length; at++) items.push(pairs[at]![0], pairs[at]![1]);
  return items;
}
