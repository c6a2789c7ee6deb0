import { execFileSync } from 'node:child_process';
import t from 'tap';
import { parseFunctionType } from '#postern/rego/types/notation.js';
import { signatures } from '#postern/rego/types/signatures.js';
import { needs, opa } from '../../support/oracle.js';

const asJson = (value) => JSON.parse(JSON.stringify(value));
const unlessEmpty = (list) => (list?.length ? list : undefined);

/** A type as OPA's capabilities write it. */
function declared(type) {
  if (!type) return undefined;
  const { kind, members, item, items, properties, rest } = type;
  return {
    type: kind,
    of: unlessEmpty(members)?.map(declared) ?? declared(item),
    static:
      unlessEmpty(items)?.map(declared) ??
      unlessEmpty(properties)?.map(({ key, type }) => ({ key, value: declared(type) })),
    dynamic: rest?.key ? { key: declared(rest.key), value: declared(rest.value) } : declared(rest),
  };
}

/** Also reads a union of one type as that type. */
function withoutProse(_key, value) {
  if (value?.of?.length === 1) return value.of[0];
  return value?.type ? { ...value, name: undefined, description: undefined } : value;
}

function capability([name, { params, variadic, result, deprecated, nondeterministic }]) {
  const args = unlessEmpty(params)?.map(declared);
  const decl = { type: 'function', args, variadic: declared(variadic), result: declared(result) };
  return { name, decl, deprecated, nondeterministic };
}

t.test('the notation is read', async (t) => {
  t.match(signatures.get('count'), {
    params: [{ kind: 'any' }],
    result: { kind: 'number' },
    deprecated: false,
  });
  t.match(signatures.get('print'), { variadic: { kind: 'any' } });
  t.equal(signatures.get('print').result, undefined);
  t.throws(() => parseFunctionType('(numbr)'), /malformed signature/);
});

t.test('the table declares what OPA declares', needs({ opa }), async (t) => {
  const { builtins } = JSON.parse(
    execFileSync(opa, ['capabilities', '--current'], { encoding: 'utf8' }),
    withoutProse,
  );
  t.strictSame(
    asJson([...signatures].map(capability)),
    asJson(
      builtins.map(({ name, decl, deprecated = false, nondeterministic = false }) => ({
        name,
        decl,
        deprecated,
        nondeterministic,
      })),
    ),
  );
});
