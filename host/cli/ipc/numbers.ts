// Numbers as util-linux reads and prints them.

import { CommandError } from '../output.js';

const UNITS = 'KMGTPEZY';
const TWO_64 = 2n ** 64n;
const OUT_OF_RANGE = ': Numerical result out of range';

/** C's notation: hexadecimal after 0x, octal after 0. */
const C_DIGITS = '0[xX][\\da-fA-F]+|0[0-7]*|[1-9]\\d*';
const C_NUMBER = new RegExp(`^\\s*([+-]?)(${C_DIGITS})$`);
const SIZE = new RegExp(`^\\s*\\+?(${C_DIGITS})(?:(?:\\.(\\d*))?([${UNITS}${UNITS.toLowerCase()}])(i[Bb]|[Bb])?)?$`);

function valueOf(digits: string): bigint {
  return BigInt(/^0\d/.test(digits) ? `0o${digits}` : digits);
}

/** `what` names the argument in the error. */
export function parseId(text: string, what: string): number {
  const valid = /^\s*[+-]?\d+$/.test(text);
  if (valid && (Number(text) | 0) === Number(text)) return Number(text);
  throw new CommandError(`failed to parse ${what}: '${text}'${valid ? OUT_OF_RANGE : ''}`);
}

export function parseKey(text: string): number {
  const [, sign, digits] = C_NUMBER.exec(text) ?? [];
  if (!digits || valueOf(digits) >= TWO_64)
    throw new CommandError(`failed to parse argument: '${text}'${digits ? OUT_OF_RANGE : ''}`);
  return Number(BigInt.asIntN(32, sign === '-' ? -valueOf(digits) : valueOf(digits)));
}

export function parseMode(text: string): number {
  if (/^\s*\+?[0-7]{1,10}$/.test(text)) return parseInt(text, 8);
  throw new CommandError(`failed to parse mode: '${text}'`);
}

/** K and KiB are 1024, KB is 1000, and so on. A fraction needs a unit. */
export function parseSize(text: string): number {
  const [, digits, fraction = '', unit, kind = ''] = SIZE.exec(text) ?? [];
  if (!digits) throw new CommandError(`failed to parse size: '${text}': Invalid argument`);
  const scale = (kind.length === 1 ? 1000n : 1024n) ** BigInt(unit ? UNITS.indexOf(unit.toUpperCase()) + 1 : 0);
  const size = valueOf(digits) * scale + (BigInt(fraction) * scale) / 10n ** BigInt(fraction.length);
  if (size >= TWO_64) throw new CommandError(`failed to parse size: '${text}'${OUT_OF_RANGE}`);
  return Number(size);
}

/** With one decimal unless that is 0: 1023B, 1K, 1.5M. */
export function humanSize(size: bigint): string {
  const power = Math.floor((size.toString(2).length - 1) / 10);
  const thousandths = (size * 1000n) >> BigInt(10 * power);
  return `${Number((thousandths + 50n) / 100n) / 10}${`B${UNITS}`[power]}`;
}
