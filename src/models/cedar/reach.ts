import { isPlainObject, type PlainObject, type Value } from '../../value/value.js';
import { readUid, type Uid } from './uid.js';

/**
 * How far a policy set can look into the entities. Cedar has no loops and cannot take an item out of a set,
 * so an expression sees only entities that a fixed number of attribute or tag reads lead to.
 */
export class Reach {
  /** The longest run of nested reads. */
  depth = 0;
  readonly attributes = new Set<string>();
  readsTags = false;
  /** Entities that a policy names and then looks into. */
  readonly literals: Uid[] = [];

  /** Takes in a condition, in Cedar's JSON form. */
  add(condition: Value): void {
    this.depth = Math.max(this.depth, this.#visit(condition, false));
  }

  // Keys of record literals can look like operators. Mistaking one only widens the reach.
  #visit(node: Value, isLookedInto: boolean): number {
    if (typeof node !== 'object' || node === null) return 0;
    const literal = isLookedInto && isPlainObject(node) ? readUid(node.__entity) : undefined;
    if (literal) this.literals.push(literal);
    let depth = 0;
    for (const [key, child] of Object.entries(node) as [string, Value][]) {
      const reads = isPlainObject(child) ? this.#noteReads(key, child.attr) : 0;
      const inner = reads > 0 ? this.#visitOperands(child, isLookedInto) : this.#visit(child, isLookedInto);
      depth = Math.max(depth, reads + inner);
    }
    return depth;
  }

  #visitOperands(operands: Value, isLookedInto: boolean): number {
    const { left = null, ...others } = operands as PlainObject;
    return Math.max(this.#visit(left, true), this.#visit(others, isLookedInto));
  }

  #noteReads(operator: string, attribute: Value | undefined): number {
    if (operator === 'getTag') this.readsTags = true;
    if (operator !== '.' && operator !== 'has')
      return ['getTag', 'hasTag', 'in', 'is'].includes(operator) ? 1 : 0;
    const names = [attribute].flat();
    for (const name of names) if (typeof name === 'string') this.attributes.add(name);
    return names.length;
  }
}
