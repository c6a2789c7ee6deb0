/** OPA shows the kind of a value as its place in this list. */
export const VALUE_KINDS = [
  'Variable',
  'IntValue',
  'FloatValue',
  'StringValue',
  'BlockValue',
  'BooleanValue',
  'NullValue',
  'EnumValue',
  'ListValue',
  'ObjectValue',
] as const;

/** OPA's kinds of type, and how the library's names for them start. */
export const TYPE_KINDS: ReadonlyMap<string, string> = new Map([
  ['SCALAR', 'Scalar'],
  ['OBJECT', 'Object'],
  ['INTERFACE', 'Interface'],
  ['UNION', 'Union'],
  ['ENUM', 'Enum'],
  ['INPUT_OBJECT', 'InputObject'],
]);
