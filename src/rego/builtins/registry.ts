import { aggregates } from './aggregates.js';
import { arithmetic } from './arithmetic.js';
import { arrays } from './arrays.js';
import { bits } from './bits.js';
import { comparisons } from './comparisons.js';
import { conversions } from './conversions.js';
import { graphs } from './graphs.js';
import { host } from './host.js';
import { jsonPatch } from './json-patch.js';
import { jsonPaths } from './json-paths.js';
import { numbers } from './numbers.js';
import { objects } from './objects.js';
import { semver } from './semver.js';
import { sets } from './sets.js';
import { types } from './types.js';
import { units } from './units.js';
import { parseModuleBuiltins } from './ast/parse-module.js';
import type { Builtin, BuiltinFamily, Specializer } from './builtin.js';
import { stringSearch, stringSearchSpecializers } from './strings/search.js';
import { stringTrimming } from './strings/trim.js';
import { stringReplacing } from './strings/replace.js';
import { stringReshaping } from './strings/reshape.js';
import { formatting, formattingSpecializers } from './format/sprintf.js';
import { regexes, regexSpecializers } from './regex/regex.js';
import { globs, globSpecializers } from './glob/glob.js';
import { binaryEncodings } from './encoding/base64.js';
import { jsonEncoding } from './encoding/json.js';
import { yamlEncoding } from './encoding/yaml.js';
import { urls } from './encoding/urls.js';
import { uuids } from './encoding/uuid.js';
import { times } from './time/time.js';
import { templates } from './template/template.js';
import { digests } from './digests.js';
import { x509 } from './x509/x509.js';
import { jwt } from './jwt/jwt.js';
import { cidrs, cidrSpecializers } from './net/cidr.js';
import { networkCalls } from './http/send.js';
import { aws } from './http/aws.js';
import { graphql } from './graphql/graphql.js';
import { jsonSchema } from './json-schema/json-schema.js';
import { specialForms } from './special-forms.js';

const FAMILIES: readonly BuiltinFamily[] = [
  specialForms,
  aggregates,
  arithmetic,
  arrays,
  bits,
  comparisons,
  conversions,
  graphs,
  host,
  jsonPatch,
  jsonPaths,
  numbers,
  objects,
  semver,
  sets,
  types,
  units,
  parseModuleBuiltins,
  stringSearch,
  stringTrimming,
  stringReplacing,
  stringReshaping,
  formatting,
  regexes,
  globs,
  binaryEncodings,
  jsonEncoding,
  yamlEncoding,
  urls,
  uuids,
  times,
  templates,
  digests,
  x509,
  jwt,
  cidrs,
  networkCalls,
  aws,
  graphql,
  jsonSchema,
];

const SPECIALIZERS: ReadonlyArray<Readonly<Record<string, Specializer>>> = [
  stringSearchSpecializers,
  formattingSpecializers,
  regexSpecializers,
  globSpecializers,
  cidrSpecializers,
];

/** The built-ins that both Rego engines share, by name. */
export const builtins: ReadonlyMap<string, Builtin> = new Map(FAMILIES.flatMap(Object.entries));

export const specializers: ReadonlyMap<string, Specializer> = new Map(SPECIALIZERS.flatMap(Object.entries));
