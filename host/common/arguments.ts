// Checks on what JavaScript callers pass, so that nothing is silently rounded or wrapped on its way into the kernel.

export const TWO_32 = 0x100000000;
/** The last number below 2^64. */
const LAST_UNSIGNED_LONG = 0xfffffffffffff800;
/** The nine bits of a mode. */
export const PERMISSIONS = 0o777;

/** A C `int`. */
export function isInt(value: unknown): value is number {
  return typeof value === 'number' && (value | 0) === value;
}

/** 32 bits, read as signed or as unsigned: keys and flags are written both ways. */
export function isWord(value: unknown): value is number {
  return typeof value === 'number' && ((value | 0) === value || value >>> 0 === value);
}

/** A C `size_t` or pointer. */
export function isSize(value: unknown): value is number {
  return typeof value === 'number' && value >= 0 && value <= LAST_UNSIGNED_LONG && Math.floor(value) === value;
}

/** `instanceof` alone fails for an array from another realm. */
const typedArrayName = Object.getOwnPropertyDescriptor(Object.getPrototypeOf(Uint8Array.prototype), Symbol.toStringTag)
  ?.get as (this: unknown) => string | undefined;

export function isUint16Array(value: unknown): value is Uint16Array {
  return typedArrayName.call(value) === 'Uint16Array';
}

export function isBytes(value: unknown): value is Uint8Array {
  return value instanceof Uint8Array || typedArrayName.call(value) === 'Uint8Array';
}

/** A C `long`. */
export function isLong(value: unknown): value is number | bigint {
  if (typeof value === 'bigint') return BigInt.asIntN(64, value) === value;
  return Number.isInteger(value) && (value as number) >= -(2 ** 63) && (value as number) < 2 ** 63;
}

/** What a guest can have in a register. */
export function isRegister(value: unknown): value is number | bigint {
  return typeof value === 'bigint' || Number.isInteger(value);
}

/** A register as a C `int`. Anything else is left for the caller to refuse. */
export function asInt(register: number | bigint): number {
  return isInt(register) || !(typeof register === 'bigint' || isLong(register) || isSize(register))
    ? register
    : lowWord(register);
}

/** The halves of a 64-bit integer, signed or unsigned. */
export function lowWord(value: number | bigint): number {
  return typeof value === 'number' ? value | 0 : Number(BigInt.asIntN(32, value));
}

export function highWord(value: number | bigint): number {
  return typeof value === 'number' ? Math.floor(value / TWO_32) | 0 : lowWord(value >> 32n);
}

export function show(value: unknown): string {
  if (typeof value === 'string') return JSON.stringify(value);
  if (typeof value === 'bigint') return `${value}n`;
  if (typeof value === 'function') return 'a function';
  if (typeof value !== 'object' || value === null) return String(value);
  return `an instance of ${(value.constructor as { name: string } | undefined)?.name ?? 'Object'}`;
}

export function wrongType(name: string, expected: string, value: unknown): TypeError {
  return new TypeError(`${name} must be ${expected}, not ${show(value)}`);
}

export function integer(name: string, value: unknown, least: number, most = Number.MAX_SAFE_INTEGER): number {
  if (typeof value !== 'number') throw wrongType(name, 'a number', value);
  if (Number.isInteger(value) && value >= least && value <= most) return value;
  throw new RangeError(`${name} must be an integer from ${least} to ${most}, not ${value}`);
}

/** An address or a length. */
export const unsignedLong = (name: string, value: unknown): number => integer(name, value, 0, LAST_UNSIGNED_LONG);

export function boolean(name: string, value: unknown): boolean {
  if (typeof value === 'boolean') return value;
  throw wrongType(name, 'a boolean', value);
}

export function oneOf<T extends string>(name: string, value: unknown, choices: readonly T[]): T {
  if (choices.includes(value as T)) return value as T;
  throw wrongType(name, `one of ${choices.join(', ')}`, value);
}

export function checkOptions<T extends object>(call: string, options: T, known: readonly (keyof T & string)[]): void {
  if (typeof options !== 'object' || options === null || Array.isArray(options)) {
    throw wrongType(`the options of ${call}`, 'an object', options);
  }
  for (const name of Object.keys(options)) {
    if (!known.includes(name as keyof T & string)) {
      throw new TypeError(`${call} has no option ${show(name)}; its options are ${known.join(', ')}`);
    }
  }
}
