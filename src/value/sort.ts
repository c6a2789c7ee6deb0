/** Up to this length, inserting is quicker than the library's sort is to set up. */
export const SHORT = 12;

/** A stably sorted copy. */
export function sorted<Item>(items: readonly Item[], order: (a: Item, b: Item) => number): Item[] {
  if (items.length > SHORT) return items.toSorted(order);
  const result = items.slice();
  for (let next = 1; next < result.length; next++) {
    const item = result[next]!;
    let at = next;
    for (; at > 0 && order(result[at - 1]!, item) > 0; at--) result[at] = result[at - 1]!;
    result[at] = item;
  }
  return result;
}
