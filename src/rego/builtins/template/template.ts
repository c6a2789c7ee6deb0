import { sortedKeys } from '../../../value/object.js';
import { printRego } from '../../../value/print-rego.js';
import { isNumber, type PlainObject, type Value } from '../../../value/value.js';
import type { BuiltinFamily } from '../builtin.js';
import { decodeJson } from '../encoding/json-decode.js';
import { objectOperand, stringOperand } from '../operands.js';
import { fuseRawBytes } from '../strings/raw-bytes.js';
import { reserveText } from '../text-size.js';
import type { Item } from './evaluate-pipeline.js';
import { NO_VALUE } from './functions.js';
import { render } from './render.js';

/** Numbers stay text, as in OPA: `{{if .zero}}` holds, and `{{eq .one 1}}` is an error. */
function toItem(value: Value, isElement: boolean): Item {
  if (value === null) return { type: '<nil>', value, isElement };
  if (typeof value === 'boolean') return { type: 'bool', value, isElement };
  if (typeof value === 'string') return { type: 'string', value, isElement };
  if (isNumber(value)) return { type: 'json.Number', value: String(value), isElement };
  if (Array.isArray(value))
    return { type: '[]interface {}', value: value.map((item) => toItem(item, true)), isElement };
  const object = value as PlainObject;
  const entries = sortedKeys(object).map((key) => [key, toItem(object[key]!, true)] as const);
  return { type: 'map[string]interface {}', value: new Map(entries), isElement };
}

export const templates: BuiltinFamily = {
  'strings.render_template': (context, template, variables) => {
    const source = stringOperand(template, 1);
    reserveText(context, objectOperand(variables, 2));
    // OPA reads the variables' Rego text as JSON, so sets and keys other than strings are errors.
    const data = toItem(decodeJson(printRego(variables)), false);
    return fuseRawBytes(render(context, source, data)).replaceAll(NO_VALUE, '<undefined>');
  },
};
