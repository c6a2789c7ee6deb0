/** The tags that `opa_value_type` gives. */
export const ValueType = { number: 3, array: 5, set: 7 } as const;

/**
 * When the module's own code may answer a call. If it gives no result the host is asked too, which covers the
 * operands that it wrongly refuses and gives strict errors their message.
 */
export type Trust = 'always' | 'never' | { readonly operand: number; readonly type: number };

interface Native {
  /** The function in the module. */
  readonly symbol: string;
  readonly builtin: string;
  readonly trust: Trust;
}

/** `symbols` maps the end of each function's name to its built-in. */
const family = (trust: Trust, prefix: string, symbols: Record<string, string>): Native[] =>
  Object.entries(symbols).map(([end, builtin]) => ({ symbol: prefix + end, builtin, trust }));

const alike = (prefix: string, names: string): Record<string, string> =>
  Object.fromEntries(names.split(' ').map((name) => [name, prefix + name]));

export const WALK_SYMBOL = 'opa_value_transitive_closure';

/**
 * The built-ins that OPA compiles into a module, less those that can neither fail nor differ. They are a second
 * implementation, in C, so only those that are plain and that may get large operands are trusted.
 */
export const NATIVES: readonly Native[] = [
  ...family('always', 'opa_agg_', alike('', 'count max min sort all any')),
  ...family('always', 'opa_array_', alike('array.', 'concat flatten reverse slice')),
  ...family('always', 'builtin_object_', alike('object.', 'filter get keys remove union')),
  ...family('always', 'builtin_graph_', alike('graph.', 'reachable')),
  ...family('always', 'opa_numbers_', alike('numbers.', 'range')),
  ...family('always', 'opa_set_', { intersection: 'and', union: 'or', diff: 'set_diff' }),
  ...family('always', 'opa_sets_', alike('', 'intersection union')),
  ...family('always', 'opa_strings_', alike('', 'contains startswith endswith split substring lower upper')),
  ...family(
    'always',
    'opa_strings_',
    alike('', 'trim trim_left trim_right trim_prefix trim_suffix trim_space'),
  ),
  ...family('always', 'opa_strings_', alike('strings.', 'reverse')),
  ...family({ operand: 1, type: ValueType.array }, 'opa_strings_', alike('', 'concat')),
  ...family({ operand: 0, type: ValueType.array }, 'builtin_object_', alike('object.', 'union_n')),
  ...family({ operand: 0, type: ValueType.set }, 'opa_arith_', alike('', 'minus')),

  // These round otherwise than OPA, and abort on some operands.
  ...family('never', 'opa_arith_', {
    ...alike('', 'plus rem abs round ceil floor'),
    multiply: 'mul',
    divide: 'div',
  }),
  ...family('never', 'opa_agg_', alike('', 'sum product')),
  ...family('never', 'opa_bits_', {
    ...alike('bits.', 'and or xor negate'),
    shiftleft: 'bits.lsh',
    shiftright: 'bits.rsh',
  }),
  ...family('never', 'opa_strings_', alike('', 'format_int')),

  // These accept, refuse or write other text than OPA does. `replace` of an empty string never ends.
  ...family('never', 'opa_strings_', { ...alike('', 'indexof replace'), replace_n: 'strings.replace_n' }),
  ...family('never', 'opa_', { to_number: 'to_number', template_string: 'internal.template_string' }),
  ...family('never', 'opa_json_', alike('json.', 'marshal unmarshal is_valid')),
  ...family('never', 'opa_base64_', alike('base64.', 'encode decode is_valid')),
  ...family('never', 'opa_base64_url_', alike('base64url.', 'encode decode')),
  ...family('never', 'opa_cidr_', alike('net.cidr_', 'contains intersects')),

  // These trap on an empty path.
  ...family('never', 'builtin_json_', alike('json.', 'filter remove')),

  // These also compile their pattern anew in every evaluation, and keep state that an interruption would spoil.
  ...family('never', 'opa_glob_', alike('glob.', 'match')),
  ...family('never', 'opa_regex_', {
    ...alike('regex.', 'match is_valid'),
    find_all_string_submatch: 'regex.find_all_string_submatch_n',
  }),

  // Replaced only where its order shows.
  { symbol: WALK_SYMBOL, builtin: 'walk', trust: 'never' },
];
