import { integer, wrongType } from './arguments.js';

function lowBits(name: string, value: number | bigint, bits: number): number {
  if (typeof value === 'bigint') return Number(BigInt.asUintN(bits, value));
  return integer(name, value, 0) % 2 ** bits;
}

/** The key that glibc's ftok(3) gives for a file with these `st_dev` and `st_ino`. `id` is a number or one character. */
export function ftok(dev: number | bigint, ino: number | bigint, id: number | string): number {
  if (typeof id === 'string' && id.length !== 1) throw wrongType('id', 'a number or one character', id);
  const project = typeof id === 'string' ? id.charCodeAt(0) : integer('id', id, -(2 ** 31), 2 ** 32 - 1);
  return (project << 24) | (lowBits('dev', dev, 8) << 16) | lowBits('ino', ino, 16);
}
