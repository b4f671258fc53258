// Frees the runner from knowing how a compiler lays out its frames.
//
// A function that calls nothing keeps any amount of data below the stack pointer. So a handler that interrupts running
// code gets a spare stack, in pages that the memory has from the start and that the program is never shown:
//
//   | stack | static data | first heap | guard | third spare | second spare | first spare | what memory.grow adds ...
//
//   memory.size   ->  memory.size - unseen
//   memory.grow   ->  unseen = 0; memory.grow         the program takes the gap for another allocator's
//
// A program may also move its stack pointer up past data that is in use, as coroutines do. So fork leaves out only what
// lies below the lowest value that the pointer has ever had:
//
//   global.set stack   ->  global.set stack; if (stack < lowest) lowest = stack

import { WASM_PAGE_SIZE } from '../../assembly/shared/protocol.js';
import { Reader, Writer } from '../binary/bytes.js';
import { type Code, constant, leb } from '../binary/code.js';
import { Decoder } from '../binary/decoder.js';
import { exportEntry, globalEntry, limitsEntry } from '../binary/entries.js';
import {
  exportedConstant,
  initialData,
  possibleStackPointers,
  type StackPointer,
  stackPointerOf,
} from '../binary/initial-state.js';
import { extended } from '../binary/lists.js';
import { unsupported } from '../binary/module-error.js';
import {
  END,
  GLOBAL_GET,
  GLOBAL_SET,
  I32_LT_U,
  I32_SUB,
  IF,
  MEMORY_GROW,
  MEMORY_SIZE,
  VOID,
} from '../binary/opcodes.js';
import { Kind, Outline, readMemoryLimits, Section } from '../binary/outline.js';
import { readLocals, Survey } from '../binary/survey.js';
import { MAX_PRIVATE_PAGES } from './segments/contract.js';

export const STACK_POINTER_EXPORT = 'sysvipc:pointer';
/** A global. No byte below its value has been used. Only a program that forks, and whose stack comes first, has it. */
export const LOWEST_EXPORT = 'sysvipc:lowest';
/** A constant: where the guard starts. Only a program that installs handlers has it. */
export const SPARES_EXPORT = 'sysvipc:spares';

/** Of each spare stack, and of the guard. It is Linux's default. */
export const SPARE_SIZE = 8 << 20;
/** With the guard. */
export const ALL_SPARES_SIZE = 4 * SPARE_SIZE;
const SPARE_PAGES = ALL_SPARES_SIZE / WASM_PAGE_SIZE;

/** What to put in place of an instruction, whose own code is given. */
type Replacer = (opcode: number, decoder: Decoder, original: () => Code) => Code | undefined;

function withReplaced(outline: Outline, replacer: Replacer): Writer {
  const [survey, decoder] = [new Survey(outline), new Decoder()];
  return survey.code((index) => {
    const input = survey.body(index);
    const original = (): Code => [...input.bytes.subarray(decoder.start, input.at)];
    let [output, copied] = [undefined as Writer | undefined, input.at];
    for (readLocals(input); !input.done;) {
      const code = replacer(decoder.next(input), decoder, original);
      if (!code) continue;
      (output ??= new Writer()).copy(input.bytes, copied, decoder.start).copy(Uint8Array.from(code));
      copied = input.at;
    }
    return output?.copy(input.bytes, copied, input.end).result();
  });
}

/** Precondition: it is valid, and defines its memory. */
export function withSpareStacks(outline: Outline): Outline {
  const [stack, another] = possibleStackPointers(outline);
  if (another) throw unsupported('a handler needs its stack pointer, and several of its globals could be that');
  const { initial, maximum, shared } = readMemoryLimits(new Reader(outline.ownLimits as Uint8Array));
  if (initial + SPARE_PAGES > MAX_PRIVATE_PAGES) throw unsupported("its memory leaves no room for a handler's stack");
  const larger = { initial: initial + SPARE_PAGES, maximum: maximum && Math.min(maximum + SPARE_PAGES, 65536), shared };

  const unseen = leb(outline.globals);
  const code = withReplaced(outline, (opcode, _, original) => {
    if (opcode === MEMORY_SIZE) return [...original(), GLOBAL_GET, ...unseen, I32_SUB];
    return opcode === MEMORY_GROW ? [...constant(0), GLOBAL_SET, ...unseen, ...original()] : undefined;
  });
  return new Outline(
    outline.with({
      [Section.Memory]: new Writer().u32(1).copy(limitsEntry(larger)),
      [Section.Global]: extended(outline.open(Section.Global), [
        globalEntry(SPARE_PAGES),
        globalEntry(outline.initialBytes, false),
      ]),
      [Section.Export]: extended(outline.open(Section.Export), [
        exportEntry(SPARES_EXPORT, Kind.Global, outline.globals + 1),
        ...(stack ? [exportEntry(STACK_POINTER_EXPORT, Kind.Global, stack.index)] : []),
      ]),
      [Section.Code]: code,
    }),
  );
}

/** The stack, if the linker has put nothing below it. */
export function leadingStackOf(outline: Outline): StackPointer | undefined {
  const stack = stackPointerOf(outline);
  if (!stack || (exportedConstant(outline, '__data_end') ?? 0) < stack.top) return undefined;
  return initialData(outline).every(([address]) => address >= stack.top) ? stack : undefined;
}

/** Precondition: it is valid. */
export function withLowestNoted(outline: Outline, { index, top }: StackPointer): Outline {
  const [pointer, lowest] = [leb(index), leb(outline.globals)];
  const note = [
    ...[GLOBAL_GET, ...pointer, GLOBAL_GET, ...lowest, I32_LT_U],
    ...[IF, VOID, GLOBAL_GET, ...pointer, GLOBAL_SET, ...lowest, END],
  ];
  return new Outline(
    outline.with({
      [Section.Global]: extended(outline.open(Section.Global), [globalEntry(top)]),
      [Section.Export]: extended(outline.open(Section.Export), [
        exportEntry(LOWEST_EXPORT, Kind.Global, outline.globals),
      ]),
      [Section.Code]: withReplaced(outline, (opcode, { immediate }, original) =>
        opcode === GLOBAL_SET && immediate === index ? [...original(), ...note] : undefined,
      ),
    }),
  );
}
