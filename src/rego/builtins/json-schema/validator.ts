import { ownValue, sortedKeys } from '../../../value/object.js';
import { ValueTable } from '../../../value/value-table.js';
import { isNumber, isPlainObject, type PlainObject, typeName, type Value } from '../../../value/value.js';
import type { BuiltinContext } from '../../runtime/context.js';
import { BuiltinError } from '../builtin.js';
import { checkChoices, checkNumber, checkString } from './check-scalars.js';
import { isInteger } from './keyword-reader.js';
import { childPath, type Path, Report } from './report.js';
import type { Keywords, Schema } from './schema.js';

const STEPS_PER_CHECK = 10;
/** Ends a schema that refers to itself without going into the document. */
const MAX_DEPTH = 1200;

/** Checks JSON values, giving OPA's errors in OPA's order. */
export class Validator {
  readonly #context: BuiltinContext;
  #depth = 0;

  constructor(context: BuiltinContext) {
    this.#context = context;
  }

  check(schema: Schema, value: Value, path: Path): Report {
    const report = new Report();
    this.#checkInto(schema, value, path, report);
    return report;
  }

  #checkInto(schema: Schema, value: Value, path: Path, report: Report): void {
    this.#context.spend(STEPS_PER_CHECK);
    if (++this.#depth > MAX_DEPTH)
      throw new BuiltinError(`the schema applies more than ${MAX_DEPTH} levels deep`);
    if (schema === false) report.add(path, 'false', 'False always fails validation');
    else if (schema !== true) {
      if (schema.reference) this.#checkInto(schema.reference.target!, value, path, report);
      else this.#checkKeywords(schema, value, path, report);
    }
    this.#depth--;
  }

  #checkKeywords(schema: Keywords, value: Value, path: Path, report: Report): void {
    const { types } = schema;
    const type = isNumber(value) && isInteger(value) ? 'integer' : typeName(value);
    if (types.length > 0 && !types.includes(type) && !types.includes(typeName(value))) {
      const expected = types.length > 1 ? `[${types.join(',')}]` : types[0];
      return report.add(path, 'invalid_type', `Invalid type. Expected: ${expected}, given: ${type}`);
    }
    report.score += value === null || typeof value === 'boolean' ? 3 : 4;
    this.#checkCombinations(schema, value, path, report);
    if (isPlainObject(value)) this.#checkDependencies(schema, value, path, report);
    this.#checkCondition(schema, value, path, report);
    if (isNumber(value)) checkNumber(this.#context, schema, value, path, report);
    else if (Array.isArray(value)) this.#checkArray(schema, value, path, report);
    else if (isPlainObject(value)) this.#checkObject(schema, value, path, report);
    checkChoices(this.#context, schema, value, path, report);
    if (typeof value === 'string') checkString(this.#context, schema, value, path, report);
    if (!isPlainObject(value)) return;
    for (const [name, property] of schema.properties) {
      if (Object.hasOwn(value, name)) this.#checkInto(property, value[name]!, childPath(path, name), report);
    }
  }

  /** The report of each item, or `undefined` as soon as one is valid. */
  #allFailures<Item>(
    items: readonly Item[],
    check: (item: Item, at: number) => Report,
  ): Report[] | undefined {
    const failures: Report[] = [];
    for (const [at, item] of items.entries()) {
      const report = check(item, at);
      if (report.isValid) return undefined;
      failures.push(report);
    }
    return failures;
  }

  #checkCombinations({ anyOf, oneOf, allOf, not }: Keywords, value: Value, path: Path, report: Report): void {
    const check = (schema: Schema): Report => this.check(schema, value, path);
    const failures = anyOf.length > 0 && this.#allFailures(anyOf, check);
    if (failures) {
      report.add(path, 'number_any_of', 'Must validate at least one schema (anyOf)');
      report.mergeNearest(failures);
    }
    const alternatives = oneOf.map(check);
    const matches = alternatives.filter(({ isValid }) => isValid).length;
    if (oneOf.length > 0 && matches !== 1) {
      report.add(path, 'number_one_of', 'Must validate one and only one schema (oneOf)');
      if (matches === 0) report.mergeNearest(alternatives);
    }
    const errorCount = report.errors.length;
    for (const schema of allOf) this.#checkInto(schema, value, path, report);
    if (report.errors.length > errorCount)
      report.add(path, 'number_all_of', 'Must validate all the schemas (allOf)');
    if (not !== undefined && check(not).isValid)
      report.add(path, 'number_not', 'Must not validate the schema (not)');
  }

  #checkDependencies({ dependencies }: Keywords, object: PlainObject, path: Path, report: Report): void {
    for (const [name, dependency] of dependencies) {
      if (!Object.hasOwn(object, name)) continue;
      if (!Array.isArray(dependency)) this.#checkInto(dependency, object, path, report);
      else {
        for (const missing of dependency.filter((other) => !Object.hasOwn(object, other)))
          report.add(path, 'missing_dependency', `Has a dependency on ${missing}`);
      }
    }
  }

  #checkCondition(
    { condition, whenMet, otherwise }: Keywords,
    value: Value,
    path: Path,
    report: Report,
  ): void {
    if (condition === undefined) return;
    const isMet = this.check(condition, value, path).isValid;
    const branch = this.check((isMet ? whenMet : otherwise) ?? true, value, path);
    if (branch.isValid) return;
    if (isMet) report.add(path, 'condition_then', 'Must validate "then" as "if" was valid');
    else report.add(path, 'condition_else', 'Must validate "else" as "if" was not valid');
    report.merge(branch);
  }

  #checkArray(schema: Keywords, array: Value[], path: Path, report: Report): void {
    const {
      items,
      additionalItems,
      itemCount: { min = 0, max = Infinity },
      contains,
    } = schema;
    const isTuple = Array.isArray(items);
    const restSchema = isTuple ? (items.length > 0 && additionalItems) || undefined : items;
    array.forEach((item, at) => {
      const itemSchema = (isTuple ? items[at] : undefined) ?? restSchema;
      if (itemSchema !== undefined) this.#checkInto(itemSchema, item, childPath(path, at), report);
    });
    if (isTuple && items.length > 0 && additionalItems === false && array.length > items.length)
      report.add(path, 'array_no_additional_items', 'No additional items allowed on array');
    if (array.length < min) report.add(path, 'array_min_items', `Array must have at least ${min} items`);
    if (array.length > max) report.add(path, 'array_max_items', `Array must have at most ${max} items`);
    if (schema.uniqueItems) this.#checkUniqueness(array, path, report);
    const failures =
      contains !== undefined &&
      this.#allFailures(array, (item, at) => this.check(contains, item, childPath(path, at)));
    if (!failures) return;
    report.add(path, 'contains', 'At least one of the items must match');
    report.mergeNearest(failures);
  }

  #checkUniqueness(array: Value[], path: Path, report: Report): void {
    this.#context.spend(array.length * STEPS_PER_CHECK);
    const lastSeenAt = new ValueTable<number>();
    array.forEach((item, at) => {
      const earlier = lastSeenAt.get(item);
      if (earlier !== undefined) report.add(path, 'unique', `array items[${earlier},${at}] must be unique`);
      lastSeenAt.set(item, at);
    });
  }

  #checkObject(schema: Keywords, object: PlainObject, path: Path, report: Report): void {
    const {
      propertyCount: { min = 0, max = Infinity },
      propertyNames,
    } = schema;
    const names = sortedKeys(object);
    this.#context.spend(names.length + schema.required.length + schema.properties.size);
    if (names.length < min) report.add(path, 'array_min_properties', `Must have at least ${min} properties`);
    if (names.length > max) report.add(path, 'array_max_properties', `Must have at most ${max} properties`);
    for (const name of schema.required) {
      if (ownValue(object, name) === undefined) report.add(path, 'required', `${name} is required`);
      else report.score++;
    }
    for (const name of names) this.#checkUnlisted(schema, name, object[name]!, path, report);
    if (propertyNames === undefined) return;
    for (const name of names) {
      const nameReport = this.check(propertyNames, name, path);
      if (nameReport.isValid) continue;
      report.add(path, 'invalid_property_name', `Property name of "${name}" does not match`);
      report.merge(nameReport);
    }
  }

  /** Applies `patternProperties`, and `additionalProperties` to a property that nothing else covers. */
  #checkUnlisted(schema: Keywords, name: string, value: Value, path: Path, report: Report): void {
    const matching = schema.patternProperties.filter(([{ compiled }]) => compiled.test(this.#context, name));
    for (const [, property] of matching) this.#checkInto(property, value, childPath(path, name), report);
    if (matching.length > 0) report.score++;
    if (matching.length > 0 || schema.properties.has(name)) return;
    if (schema.additionalProperties === false)
      report.add(path, 'additional_property_not_allowed', `Additional property ${name} is not allowed`);
    else this.#checkInto(schema.additionalProperties ?? true, value, childPath(path, name), report);
  }
}
