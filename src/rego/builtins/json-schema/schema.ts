import type { RegoNumber, Value } from '../../../value/value.js';
import type { Pattern } from '../regex/pattern.js';

export interface SchemaPattern {
  readonly source: string;
  readonly compiled: Pattern;
}

export interface Range {
  readonly min: number | undefined;
  readonly max: number | undefined;
}

/** The keywords of one schema, checked. References make these a graph that may have cycles. */
export interface Keywords {
  /** Makes all the other keywords count for nothing. */
  readonly reference: { target?: Schema } | undefined;
  readonly types: readonly string[];
  readonly constant: Value | undefined;
  readonly choices: readonly Value[] | undefined;

  readonly anyOf: readonly Schema[];
  readonly oneOf: readonly Schema[];
  readonly allOf: readonly Schema[];
  readonly not: Schema | undefined;
  readonly condition: Schema | undefined;
  readonly whenMet: Schema | undefined;
  readonly otherwise: Schema | undefined;

  readonly multipleOf: RegoNumber | undefined;
  readonly minimum: RegoNumber | undefined;
  readonly maximum: RegoNumber | undefined;
  readonly exclusiveMinimum: RegoNumber | undefined;
  readonly exclusiveMaximum: RegoNumber | undefined;

  readonly length: Range;
  readonly pattern: SchemaPattern | undefined;
  readonly format: string | undefined;

  readonly items: Schema | Schema[] | undefined;
  readonly additionalItems: Schema | undefined;
  readonly itemCount: Range;
  readonly uniqueItems: boolean;
  readonly contains: Schema | undefined;

  readonly properties: ReadonlyMap<string, Schema>;
  readonly patternProperties: ReadonlyArray<readonly [SchemaPattern, Schema]>;
  readonly additionalProperties: Schema | undefined;
  readonly propertyNames: Schema | undefined;
  readonly propertyCount: Range;
  readonly required: readonly string[];
  readonly dependencies: ReadonlyMap<string, Schema | string[]>;
}

export type Schema = boolean | Keywords;
