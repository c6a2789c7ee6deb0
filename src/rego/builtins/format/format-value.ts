import type { BuiltinContext } from '../../runtime/context.js';
import { TextBuilder } from '../strings/text-builder.js';
import { formatFloat } from './format-float.js';
import { formatBigInteger, formatInteger } from './format-integer.js';
import { formatText } from './format-text.js';
import { type Directive, type GoValue, PLAIN_DIRECTIVE } from './go-value.js';
import { pad } from './pad.js';

const STEPS_PER_VALUE = 8;

/** One operand under one directive. A verb that does not fit gives Go's complaint: `%!d(string=a)`. */
export function formatValue(
  context: BuiltinContext,
  operand: GoValue,
  written: Directive = PLAIN_DIRECTIVE,
): string {
  const { verb } = written;
  // With `v`, `+` and `#` choose a style and no longer apply to numbers.
  const isStyled = (verb === 'v' || verb === 'w') && operand.type !== '*big.Int';
  const directive = isStyled ? { ...written, plus: false, sharp: false, goSyntax: written.sharp } : written;
  if (operand.type === '<nil>')
    return verb === 'v' || verb === 'T' ? pad('<nil>', directive) : `%!${verb}(<nil>)`;
  if (verb === 'T') return formatText(operand.type, { ...directive, verb: 's' })!;
  return verb === 'p' || verb === 'w'
    ? badVerb(context, operand, directive)
    : formatItem(context, operand, directive);
}

function badVerb(context: BuiltinContext, operand: GoValue, directive: Directive): string {
  return `%!${directive.verb}(${operand.type}=${formatItem(context, operand, { ...directive, verb: 'v' })})`;
}

function formatItem(context: BuiltinContext, item: GoValue, directive: Directive): string {
  context.spend(STEPS_PER_VALUE);
  return tryFormat(context, item, directive) ?? badVerb(context, item, directive);
}

function tryFormat(context: BuiltinContext, item: GoValue, directive: Directive): string | undefined {
  const { verb, goSyntax } = directive;
  switch (item.type) {
    case 'string':
    case 'json.Number':
      return formatText(item.value, directive);
    case 'int':
    case 'int64':
      return formatInteger(item.value, directive);
    case 'uint8':
      return formatInteger(item.value, goSyntax ? { ...directive, verb: 'x', sharp: true } : directive);
    case '*big.Int':
      return formatBigInteger(item.value, directive);
    case 'float64':
      return formatFloat(item.value, directive);
    case 'bool':
      return verb === 't' || verb === 'v' ? pad(String(item.value), directive) : undefined;
    case '<nil>':
      return goSyntax ? 'interface {}(nil)' : '<nil>';
    case '[]interface {}': {
      const items = join(context, item.value, goSyntax, (element) => formatItem(context, element, directive));
      return goSyntax ? `${item.type}{${items}}` : `[${items}]`;
    }
    case 'map[string]interface {}': {
      const entries = join(context, [...item.value], goSyntax, ([key, value]) => {
        const keyText = formatItem(context, { type: 'string', value: key }, directive);
        return `${keyText}:${formatItem(context, value, directive)}`;
      });
      return goSyntax ? `${item.type}{${entries}}` : `map[${entries}]`;
    }
  }
}

function join<Item>(
  context: BuiltinContext,
  items: readonly Item[],
  withCommas: boolean,
  format: (item: Item) => string,
): string {
  const output = new TextBuilder(context);
  items.forEach((item, at) => output.add((at === 0 ? '' : withCommas ? ', ' : ' ') + format(item)));
  return output.text();
}
