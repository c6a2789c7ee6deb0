import { lookup } from '../../value/lookup.js';
import { ExactNumber } from '../../value/number.js';
import { RegoMap } from '../../value/rego-map.js';
import { RegoSet } from '../../value/rego-set.js';
import type { Value } from '../../value/value.js';
import { constantOf } from '../check/constants.js';
import type { Ref, Term } from '../check/lowered.js';
import type { RuleNode } from '../check/rule-tree.js';
import { isGround } from '../check/unification.js';
import {
  keysOf,
  lookupBeyondProperties,
  lookupStored,
  valueAtKey,
  valuesOf,
} from '../runtime/collections.js';
import { rootCursor } from '../runtime/cursor.js';
import { Mode } from '../runtime/frame.js';
import { keysThatMayStart } from '../runtime/prefix-table.js';
import { joined, js, quoted } from './code.js';
import { emitMatch } from './match.js';
import { constantSlot, isNeeded, isOptimized, type Place, type Slot, slotFor } from './place.js';
import { emitValue, emitValues, settle } from './terms.js';

const PROTOTYPES = [Array, String, Number, Boolean, RegoSet, RegoMap, ExactNumber].map(
  ({ prototype }) => prototype,
);

/** Whether only a plain object with this key of its own can have a property of this name. */
function isOnlyEverAKey(key: Value | undefined): key is string {
  return (
    typeof key === 'string' && !/^[+-]?\d+$/.test(key) && PROTOTYPES.every((prototype) => !(key in prototype))
  );
}

/** Follows a reference, with a loop for each key that is not bound. Unless `isRead`, its value is not to be used. */
export function emitRef(place: Place, { head, path: written }: Ref, isRead: boolean): Slot {
  const { writer, frame } = place;
  const path = settle(place, written);
  if (head === 'data') return emitDataRef(place, path, isRead);
  const start =
    head === 'input' ? slotFor(place, writer.defined(js`${frame}.input`)) : emitValue(place, head);
  return follow(place, start, path, lookup, isRead);
}

function emitDataRef(place: Place, path: readonly Term[], isRead: boolean): Slot {
  let node: RuleNode | undefined = place.linker.root;
  let at = 0;
  while (node && node.rules.length === 0 && at < path.length) {
    const key = constantOf(path[at]!, place.slots);
    if (key === undefined) break;
    node = node.child(key);
    at++;
  }
  if (!node)
    return follow(
      place,
      slotFor(place, place.writer.local(js`${place.frame}.data`)),
      path,
      lookupStored,
      isRead,
    );
  if (node.rules.length === 0 || node.isFunction || place.mode !== Mode.Direct)
    return followCursor(place, path);
  return followRule(place, node, path.slice(at), isRead);
}

function followRule(place: Place, node: RuleNode, path: readonly Term[], isRead: boolean): Slot {
  const { writer, linker, frame } = place;
  const constant = isOptimized(place) ? linker.constantAt(node) : undefined;
  if (constant !== undefined) return follow(place, constantSlot(place, constant), path, lookup, isRead);
  const document = writer.constant(linker.documentAt(node));
  const firstUnbound = path.findIndex((key) => !isGround(key, place.slots));
  const keys = linker.isPartial(node) ? path.slice(0, firstUnbound < 0 ? path.length : firstUnbound) : [];
  const whole = isOptimized(place) && linker.isOfDataAlone(node) ? js`lastingValue` : js`value`;
  const value =
    keys.length === 0
      ? js`${document}.${whole}(${frame})`
      : js`${document}.lookup(${frame}, [${joined(emitValues(place, keys))}])`;
  return follow(place, slotFor(place, writer.defined(value)), path.slice(keys.length), lookup, isRead);
}

/** For a path that only at run time turns out to lead to a rule, a package or stored data. */
function followCursor(place: Place, path: readonly Term[]): Slot {
  const { writer } = place;
  let cursor = writer.local(writer.call(rootCursor, writer.constant(place.linker), place.frame));
  for (const key of path) {
    if (isGround(key, place.slots)) {
      cursor = writer.defined(js`${cursor}.child(${emitValue(place, key).code})`);
      continue;
    }
    const children = writer.local(js`${cursor}.children()`);
    const entry = writer.local(js`${children}[${writer.loop(js`${children}.length`)}]`);
    emitMatch(place, key, slotFor(place, writer.local(js`${entry}[0]`)));
    cursor = writer.local(js`${entry}[1]`);
  }
  return slotFor(place, writer.defined(js`${cursor}.value()`));
}

function follow(
  place: Place,
  start: Slot,
  path: readonly Term[],
  lookUp: typeof lookup,
  isRead: boolean,
): Slot {
  return path.reduce((collection, key, at) => {
    if (isGround(key, place.slots)) return emitLookup(place, collection, emitValue(place, key), lookUp);
    return emitIteration(place, collection, key, isRead || at < path.length - 1);
  }, start);
}

function emitLookup(place: Place, collection: Slot, key: Slot, lookUp: typeof lookup): Slot {
  const { writer } = place;
  if (collection.constant !== undefined && key.constant !== undefined) {
    const found = lookUp(collection.constant, key.constant);
    if (found !== undefined) return constantSlot(place, found);
  }
  if (!place.linker.optimize || !isOnlyEverAKey(key.constant)) {
    return slotFor(place, writer.defined(writer.call(lookUp, collection.code, key.code)));
  }
  const name = quoted(key.constant);
  const value = writer.local(js`${collection.code}?.[${name}]`);
  const elsewhere = writer.call(lookupBeyondProperties, collection.code, name);
  writer.failIf(js`${value} === undefined && (${value} = ${elsewhere}) === undefined`);
  return slotFor(place, value);
}

/** Opens a loop over a collection, matches `key` against each of its keys, and gives the value there. */
export function emitIteration(place: Place, { code: collection }: Slot, key: Term, isRead: boolean): Slot {
  const { writer } = place;
  const sorted = js`${place.ordered}`;
  if (!isNeeded(place, key)) {
    const values = writer.local(writer.call(valuesOf, collection, sorted));
    return slotFor(place, writer.local(js`${values}[${writer.loop(js`${values}.length`)}]`));
  }
  const text = key.kind === 'variable' && key.name === place.prefixOf?.name && place.prefixOf.text;
  const keys = writer.local(
    text
      ? writer.call(keysThatMayStart, collection, sorted, text, place.frame)
      : writer.call(keysOf, collection, sorted),
  );
  const index = writer.loop(writer.local(js`(${keys} ?? ${collection}).length`));
  const current = slotFor(place, writer.local(js`${keys} === undefined ? ${index} : ${keys}[${index}]`));
  emitMatch(place, key, current);
  if (!isRead) return current;
  const atKey = writer.call(valueAtKey, collection, current.code);
  return slotFor(place, writer.local(js`${keys} === undefined ? ${collection}[${index}] : ${atKey}`));
}
