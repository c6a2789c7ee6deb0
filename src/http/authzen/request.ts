import { isPlainObject, type PlainObject, type Value } from '../../value/value.js';
import { ApiError } from '../errors.js';

/** The attributes of a request, and the strings that each must have. */
const REQUIRED_FIELDS = { subject: ['type', 'id'], action: ['name'], resource: ['type', 'id'] };

/** The decision after which each semantic stops. */
const STOPS_AFTER = new Map<Value, boolean | undefined>([
  ['execute_all', undefined],
  ['deny_on_first_deny', false],
  ['permit_on_first_permit', true],
]);

interface Evaluations {
  /** Empty if the request is for a single evaluation. */
  readonly items: readonly PlainObject[];
  readonly stopsAfter: boolean | undefined;
}

/** The policy's input for one evaluation. An attribute of `given` replaces its default whole. */
export function inputOf(given: PlainObject, defaults: PlainObject = {}): PlainObject {
  const {
    subject = defaults.subject,
    action = defaults.action,
    resource = defaults.resource,
    context = defaults.context,
  } = given;
  const attributes = Object.entries({ subject, action, resource, context });
  const input = Object.fromEntries(attributes.filter(([, value]) => isGiven(value))) as PlainObject;
  checkTypes(input);
  for (const [name, fields] of Object.entries(REQUIRED_FIELDS)) {
    const attribute = input[name] as PlainObject | undefined;
    if (!attribute) throw refusal(`${name} is required`);
    for (const field of fields) if (!isGiven(attribute[field])) throw refusal(`${name}.${field} is required`);
  }
  return input;
}

/** Checks all but the attributes of the items, a fault in which fails only its own item. */
export function readEvaluations(body: PlainObject): Evaluations {
  checkTypes(body);
  const items = body.evaluations ?? [];
  if (!Array.isArray(items) || !items.every(isPlainObject))
    throw refusal('evaluations must be an array of objects');
  const semantic = optionalObject(body.options, 'options').evaluations_semantic ?? 'execute_all';
  if (!STOPS_AFTER.has(semantic))
    throw refusal(`options.evaluations_semantic must be one of ${[...STOPS_AFTER.keys()].join(', ')}`);
  return { items, stopsAfter: STOPS_AFTER.get(semantic) };
}

function checkTypes(request: PlainObject): void {
  optionalObject(request.context, 'context');
  for (const [name, fields] of Object.entries(REQUIRED_FIELDS)) {
    const attribute = optionalObject(request[name], name);
    optionalObject(attribute.properties, `${name}.properties`);
    for (const field of fields) {
      if (typeof (attribute[field] ?? '') !== 'string') throw refusal(`${name}.${field} must be a string`);
    }
  }
}

function optionalObject(value: Value | undefined, name: string): PlainObject {
  if (isGiven(value) && !isPlainObject(value)) throw refusal(`${name} must be an object`);
  return isPlainObject(value) ? value : {};
}

/** Many serializers write `null` for a field that is not set. */
function isGiven(value: Value | undefined): boolean {
  return value !== undefined && value !== null;
}

function refusal(message: string): ApiError {
  return new ApiError('invalid_parameter', message);
}
