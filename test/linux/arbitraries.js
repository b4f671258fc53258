// What the generators of traces have in common.

import fc from 'fast-check';

const { constant, constantFrom: pick, nat, oneof, subarray, tuple } = fc;

export const often = (common, rare, weight = 8) => oneof({ weight, arbitrary: common }, rare);
export const bits = (...flags) => subarray(flags).map((chosen) => chosen.reduce((sum, flag) => sum + flag, 0));
export const slot = nat(3);
export const user = pick(61000, 61001, 61002, 0);
export const mode = often(pick(0o666, 0o777, 0o640, 0o600), nat(0o777), 3);
export const step = (op, ...parts) => tuple(slot, constant(op), ...parts).map((parts) => parts.flat());
export const proc = (text) => step('proc', slot, constant([0, 0, 0, 0, 0]), text);
