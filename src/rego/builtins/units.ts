import { multiplyFloats, toBigFloat, truncate } from '../../value/big-float.js';
import { ExactNumber, numberFromBigInt, numberFromText } from '../../value/number.js';
import type { Value } from '../../value/value.js';
import type { BuiltinContext } from '../runtime/context.js';
import { BuiltinError, type BuiltinFamily } from './builtin.js';
import { boundedOperand } from './number-cost.js';
import { stringOperand } from './operands.js';

interface Ratio {
  readonly numerator: bigint;
  readonly denominator: bigint;
}

const PREFIXES = 'kmgtpe';
const AMOUNT = /^(?:[\d.+-]|[eE](?=[\d+-]))*/;
const LONG_EXPONENT = /[eE][+-]?\d{7}/;
const DECIMAL = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?$/;
const FRACTION_DIGITS = 10;

/** OPA's thousandth is the double nearest to 0.001. */
const MILLI: Ratio = { numerator: BigInt(0.001 * 2 ** 62), denominator: 2n ** 62n };

/** 1000 for `k`, 1024 for `ki`, and so on. */
function multiplierOf(unit: string): bigint | undefined {
  if (unit === '') return 1n;
  const power = PREFIXES.indexOf(unit[0]!) + 1;
  const base = unit.length === 1 ? 1000n : unit.slice(1) === 'i' ? 1024n : undefined;
  return power > 0 && base ? base ** BigInt(power) : undefined;
}

/** One built-in's reading of `10Ki`, with its own words for what is wrong. */
class Quantity {
  readonly unit: string;
  readonly #amount: string;
  readonly #name: string;
  readonly #qualifier: string;

  constructor(quoted: string, name: string, qualifier: string) {
    this.#name = name;
    this.#qualifier = qualifier;
    const text = quoted.replaceAll('"', '');
    if (text.includes(' ')) this.#fail('spaces not allowed in resource strings');
    this.#amount = AMOUNT.exec(text)![0];
    this.unit = text.slice(this.#amount.length);
    if (LONG_EXPONENT.test(this.#amount)) this.#fail('exponent too large');
    if (this.#amount === '') this.#fail(`no ${qualifier}amount provided`);
  }

  amount(context: BuiltinContext): ExactNumber {
    if (!DECIMAL.test(this.#amount)) this.#fail(`could not parse ${this.#qualifier}amount to a number`);
    const amount = new ExactNumber(this.#amount);
    boundedOperand(context, amount, 1);
    return amount;
  }

  unknownUnit(unit: string): never {
    this.#fail(`${this.#qualifier}unit ${unit} not recognized`);
  }

  #fail(problem: string): never {
    throw new BuiltinError(`${this.#name}: ${problem}`);
  }
}

function parseBytes(context: BuiltinContext, value: Value): Value {
  const quantity = new Quantity(stringOperand(value, 1).toLowerCase(), 'units.parse_bytes', 'byte ');
  const multiplier =
    multiplierOf(quantity.unit.replace(/(?<=.)b$/, '')) ?? quantity.unknownUnit(quantity.unit);
  const bytes = multiplyFloats(
    toBigFloat(quantity.amount(context)),
    toBigFloat(numberFromBigInt(multiplier)),
  );
  return numberFromBigInt(truncate(bytes));
}

function scaleOf(quantity: Quantity): Ratio {
  // Only the first letter's case matters: `m` is milli and `M` is mega.
  const unit = quantity.unit.slice(0, 1) + quantity.unit.slice(1).toLowerCase();
  if (unit === 'm') return MILLI;
  return { numerator: multiplierOf(unit.toLowerCase()) ?? quantity.unknownUnit(unit), denominator: 1n };
}

function parse(context: BuiltinContext, value: Value): Value {
  const quantity = new Quantity(stringOperand(value, 1), 'units.parse', '');
  const scale = scaleOf(quantity);
  const { sign, digits, point } = quantity.amount(context).decimalParts();
  const zeros = point - digits.length;
  const numerator = BigInt(digits) * scale.numerator * 10n ** BigInt(Math.max(0, zeros));
  const denominator = scale.denominator * 10n ** BigInt(Math.max(0, -zeros));
  if (numerator % denominator === 0n) return numberFromBigInt((BigInt(sign) * numerator) / denominator);
  const rounded = (2n * numerator * 10n ** BigInt(FRACTION_DIGITS) + denominator) / (2n * denominator);
  const text = rounded.toString().padStart(FRACTION_DIGITS + 1, '0');
  return numberFromText(
    `${sign < 0 ? '-' : ''}${text.slice(0, -FRACTION_DIGITS)}.${text.slice(-FRACTION_DIGITS)}`,
  );
}

export const units: BuiltinFamily = { 'units.parse': parse, 'units.parse_bytes': parseBytes };
