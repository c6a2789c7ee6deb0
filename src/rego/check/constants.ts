import { objectFromEntries } from '../../value/object.js';
import { RegoSet } from '../../value/rego-set.js';
import type { Value } from '../../value/value.js';
import type { Term } from './lowered.js';

/** The value of a term that is known when the policy is compiled. `variables` has those whose values are known too. */
export function constantOf(
  term: Term,
  variables?: ReadonlyMap<string, { readonly constant?: Value | undefined }>,
): Value | undefined {
  const all = (terms: readonly Term[]): Value[] | undefined => {
    const values: Value[] = [];
    for (const item of terms) {
      const value = constantOf(item, variables);
      if (value === undefined) return undefined;
      values.push(value);
    }
    return values;
  };
  switch (term.kind) {
    case 'constant':
      return term.value;
    case 'variable':
      return variables?.get(term.name)?.constant;
    case 'array':
      return all(term.items);
    case 'set': {
      const items = all(term.items);
      return items && RegoSet.from(items);
    }
    case 'object': {
      const keys = all(term.entries.map(([key]) => key));
      const values = keys && all(term.entries.map(([, value]) => value));
      return values && objectFromEntries(values.map((value, at) => [keys[at]!, value]));
    }
    default:
      return undefined;
  }
}
