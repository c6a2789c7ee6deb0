/** A value with the Go type that decides how it is formatted, and that error texts name. */
export type GoValue =
  | { readonly type: 'string' | 'json.Number'; readonly value: string }
  | { readonly type: 'int' | 'int64' | 'uint8' | '*big.Int'; readonly value: bigint }
  | { readonly type: 'float64'; readonly value: number }
  | { readonly type: 'bool'; readonly value: boolean }
  | { readonly type: '<nil>'; readonly value: null }
  | { readonly type: '[]interface {}'; readonly value: readonly GoValue[] }
  | { readonly type: 'map[string]interface {}'; readonly value: ReadonlyMap<string, GoValue> };

/** One `%…` of a format. */
export interface Directive {
  verb: string;
  plus: boolean;
  minus: boolean;
  sharp: boolean;
  space: boolean;
  zero: boolean;
  /** `%#v`: values are written as Go source. */
  goSyntax: boolean;
  width: number;
  precision: number | undefined;
}

export const PLAIN_DIRECTIVE: Readonly<Directive> = {
  verb: 'v',
  plus: false,
  minus: false,
  sharp: false,
  space: false,
  zero: false,
  goSyntax: false,
  width: 0,
  precision: undefined,
};
