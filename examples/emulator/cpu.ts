// An interpreter of RV64I, with the multiplication and division that compilers use.

export interface Bus {
  load(address: number, size: number): bigint;
  store(address: number, size: number, value: bigint): void;
}

export interface Registers {
  x: BigInt64Array;
  pc: number;
}

const { asIntN, asUintN } = BigInt;

/** `kind` is funct3. `other` chooses subtraction, or the shift that keeps the sign. */
function calculate(kind: number, other: boolean, a: bigint, b: bigint, bits: number): bigint {
  const shift = b & BigInt(bits - 1);
  if (kind === 0) return other ? a - b : a + b;
  if (kind === 1) return a << shift;
  if (kind === 2) return BigInt(a < b);
  if (kind === 3) return BigInt(asUintN(64, a) < asUintN(64, b));
  if (kind === 5) return (other ? asIntN(bits, a) : asUintN(bits, a)) >> shift;
  return kind === 4 ? a ^ b : kind === 6 ? a | b : a & b;
}

function multiply(kind: number, a: bigint, b: bigint, bits: number): bigint {
  const read = (value: bigint, unsigned: boolean): bigint => (unsigned ? asUintN : asIntN)(bits, value);
  if (kind < 4) return kind === 0 ? a * b : (read(a, kind === 3) * read(b, kind > 1)) >> 64n;
  const [dividend, divisor] = [read(a, kind % 2 === 1), read(b, kind % 2 === 1)];
  if (kind < 6) return divisor ? dividend / divisor : -1n;
  return divisor ? dividend % divisor : dividend;
}

/** Runs one instruction. At an `ecall` it returns false, and stays there. */
export function step(cpu: Registers, bus: Bus): boolean {
  const { x, pc } = cpu;
  const word = Number(bus.load(pc, 4)) | 0;
  const field = (from: number, width: number): number => (word >> from) & ((1 << width) - 1);
  const [opcode, kind, a, b] = [field(0, 7), field(12, 3), x[field(15, 5)], x[field(20, 5)]];
  const [immediate, sign, bits] = [word >> 20, word >> 31, opcode & 8 ? 32 : 64];
  let [next, result]: [number, bigint | undefined] = [pc + 4, undefined];
  switch (opcode) {
    case 0x03: // loads
      result = (kind & 4 ? asUintN : asIntN)(8 << (kind & 3), bus.load(Number(a) + immediate, 1 << (kind & 3)));
      break;
    case 0x23: // stores
      bus.store(Number(a) + ((immediate & ~31) | field(7, 5)), 1 << kind, b);
      break;
    case 0x13: // arithmetic with a constant
    case 0x1b:
      result = asIntN(bits, calculate(kind, kind === 5 && field(30, 1) > 0, a, BigInt(immediate), bits));
      break;
    case 0x33: // arithmetic on two registers
    case 0x3b:
      result = asIntN(bits, field(25, 1) ? multiply(kind, a, b, bits) : calculate(kind, field(30, 1) > 0, a, b, bits));
      break;
    case 0x17: // auipc
    case 0x37: // lui
      result = BigInt((word & ~0xfff) + (opcode === 0x17 ? pc : 0));
      break;
    case 0x63: // branches
      if ((kind < 4 ? BigInt(a === b) : calculate(kind >> 1, false, a, b, 64)) !== BigInt(kind & 1))
        next = pc + ((sign << 12) | (field(7, 1) << 11) | (field(25, 6) << 5) | (field(8, 4) << 1));
      break;
    case 0x67: // jalr
      [result, next] = [BigInt(next), (Number(a) + immediate) & ~1];
      break;
    case 0x6f: // jal
      [result, next] = [
        BigInt(next),
        pc + ((sign << 20) | (field(12, 8) << 12) | (field(20, 1) << 11) | (field(21, 10) << 1)),
      ];
      break;
    case 0x0f: // fence
      break;
    case 0x73:
      return false;
    default:
      throw new Error(`illegal instruction at 0x${pc.toString(16)}`);
  }
  if (result !== undefined && field(7, 5) !== 0) x[field(7, 5)] = result;
  cpu.pc = next;
  return true;
}
