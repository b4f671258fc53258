// Text written to /proc files, read as Linux reads it. Whether the values are allowed is for the kernel to say.

/** C's isspace. */
const SPACE = '[ \\t\\n\\v\\f\\r]';
const NUMBER = new RegExp(`^${SPACE}*((-?)(?:0[xX]([0-9a-fA-F]+)|(0[0-7]*)|([1-9][0-9]*)))(?:[ \\t\\n]|$)`);
const MAP_LINE = new RegExp(`^${SPACE}*(\\d+)${SPACE}+(\\d+)${SPACE}+(\\d+)${SPACE}*$`);
const SETGROUPS = new RegExp(`^(allow|deny)${SPACE}*$`);
const LONGEST_NUMBER = 20;
const LONGEST_SETGROUPS = 7;

/** The first word, in decimal, octal or hexadecimal. Linux ignores whatever follows it. */
export function parseSysctl(text: string): { value: bigint; negative: boolean } | undefined {
  const match = NUMBER.exec(text);
  if (!match || match[1].length > LONGEST_NUMBER) return undefined;
  const [, , sign, hexadecimal, octal, decimal] = match;
  const value = BigInt(hexadecimal ? `0x${hexadecimal}` : octal ? `0o${octal}` : decimal);
  return value < 2n ** 64n ? { value, negative: sign === '-' } : undefined;
}

/** The words of a list. One that is not a number becomes Infinity, which no field takes; so does a list of none. */
export function parseSysctlList(text: string): number[] {
  const words = text.match(new RegExp(`${SPACE}*[^ \\t\\n\\v\\f\\r][^ \\t\\n]*`, 'g')) ?? [''];
  return words
    .map(parseSysctl)
    .map((parsed) => (parsed ? Number(parsed.negative ? -parsed.value : parsed.value) : Infinity));
}

/** Three numbers for each line; none at all if any line is malformed. Linux keeps the low 32 bits of each. */
export function parseIdMap(text: string): number[] {
  const lines = text
    .replace(/\n$/, '')
    .split('\n')
    .map((line) => MAP_LINE.exec(line));
  if (lines.includes(null)) return [];
  return lines.flatMap((match) => (match ?? []).slice(1).map((digits) => Number(BigInt.asUintN(32, BigInt(digits)))));
}

/** 1 for "allow", 0 for "deny", else -1. */
export function parseSetgroups(text: string): number {
  const match = text.length <= LONGEST_SETGROUPS ? SETGROUPS.exec(text) : null;
  return match ? Number(match[1] === 'allow') : -1;
}
