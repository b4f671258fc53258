// Makes a function able to hand its frame to the host and to resume from there.
//
//   if (state) restore the locals, `resume` among them
//   block
//     (the code; each run of instructions with n sites in it becomes:)
//     block ... block  if (resume) branch to the site that holds that call
//       instructions, stack to locals   end   locals to stack, site 1
//       instructions, stack to locals   end   locals to stack, site 2 ...
//     (and after each call:)  if (state) { resume = its number; branch out }
//     return
//   end
//   save the locals, and return zeros

import { Writer } from '../../binary/bytes.js';
import { type Callee, CallGraph } from '../../binary/call-graph.js';
import { type Code, constant, leb, simd } from '../../binary/code.js';
import {
  BLOCK,
  BR,
  BR_IF,
  BR_TABLE,
  CALL,
  ELSE,
  END,
  F32,
  F32_REINTERPRET_I32,
  F64,
  F64_REINTERPRET_I64,
  GLOBAL_GET,
  GLOBAL_SET,
  I32,
  I32_EQZ,
  I32_GE_U,
  I32_LT_U,
  I32_NE,
  I32_REINTERPRET_F32,
  I32_WRAP_I64,
  I32X4_EXTRACT_LANE,
  I32X4_REPLACE_LANE,
  I64_CONST,
  I64_EXTEND_I32_U,
  I64_OR,
  I64_REINTERPRET_F64,
  I64_SHL,
  I64_SHR_U,
  IF,
  LOCAL_GET,
  LOCAL_SET,
  RETURN,
  RETURN_CALL,
  SELECT,
  V128,
  VOID,
} from '../../binary/opcodes.js';
import { readLocals } from '../../binary/survey.js';
import { frameOf } from './contract.js';
import { SAVED_TYPES } from '../../binary/effects.js';
import { complete, type Task } from './nesting.js';
import { type Arm, type Part, refuseToFork, type Site, TreeReader } from './tree.js';

const isSite = (part: Part): part is Part & Site => part.kind === 'call' || (part.kind === 'block' && part.forks);

class FrameWriter {
  readonly code = new Writer();
  /** The local that holds the number of the call to resume, or 0. */
  readonly #resume: number;
  /** The local for each height and type on the stack. */
  readonly #spills = new Map<string, number>();
  /** For each enclosing block of the original, how many added ones are open directly inside it or further out. */
  readonly #added: number[] = [];

  constructor(
    readonly locals: number[],
    private readonly state: number,
  ) {
    this.#resume = locals.push(I32) - 1;
  }

  #put(...code: Code): void {
    this.code.copy(Uint8Array.from(code));
  }

  localFor(height: number, type: number): Code {
    if (!SAVED_TYPES.includes(type)) refuseToFork('uses references');
    const key = `${height} ${type}`;
    if (!this.#spills.has(key)) this.#spills.set(key, this.locals.push(type) - 1);
    return leb(this.#spills.get(key) as number);
  }

  /** Moves the stack above `base` to locals, and returns the code that brings it back. */
  #spill(stack: number[], base: number): Code {
    const locals = stack.slice(base).map((type, i) => this.localFor(base + i, type));
    this.#put(...locals.toReversed().flatMap((local) => [LOCAL_SET, ...local]));
    return locals.flatMap((local) => [LOCAL_GET, ...local]);
  }

  /** The block that leads to the saving code lies just inside the function's own label. */
  #label(original: number): number {
    const crossed = this.#added[this.#added.length - 1] - (this.#added[this.#added.length - original - 2] ?? 0);
    return original + crossed + Number(original === this.#added.length - 1);
  }

  *arm({ parts, stack, base }: Arm): Task<void> {
    const sites = parts.filter(isSite);
    const level = this.#added.push(sites.length + (this.#added.at(-1) ?? 0)) - 1;
    const resume = [LOCAL_GET, ...leb(this.#resume)];
    if (sites.length > 0) {
      const reload = this.#spill(stack, base);
      sites.forEach(() => this.#put(BLOCK, VOID));
      this.#put(...resume, IF, VOID);
      for (let i = sites.length; i > 0; i--)
        this.#put(...resume, ...constant(sites[i - 1].first), I32_GE_U, BR_IF, ...leb(i));
      this.#put(END, ...reload);
    }
    for (const part of parts) {
      if (isSite(part)) {
        const reload = this.#spill(part.stack, base);
        this.#put(END, ...reload);
        this.#added[level]--;
      }
      yield* this.#part(part, resume);
    }
    this.#added.pop();
  }

  *#part(part: Part, resume: Code): Task<void> {
    if (part.kind === 'plain') {
      this.code.copy(part.code);
    } else if (part.kind === 'branch') {
      this.code.byte(part.opcode);
      if (part.opcode === BR_TABLE) this.code.u32(part.labels.length - 1);
      for (const label of part.labels) this.code.u32(this.#label(label));
    } else if (part.kind === 'call') {
      const setResume = (value: number): Code => [...constant(value), LOCAL_SET, ...leb(this.#resume)];
      this.#put(...setResume(0), ...part.code, GLOBAL_GET, ...leb(this.state), IF, VOID);
      // The `if` is one more label, and the saving block one less than the function's.
      this.#put(...setResume(part.first), BR, ...leb(this.#label(this.#added.length - 1)), END);
    } else {
      // When resuming, the call's number chooses the arm.
      if (part.forks && part.code[0] === IF)
        this.#put(...resume, ...constant(part.arms[0].end), I32_LT_U, ...resume, I32_EQZ, SELECT);
      this.code.copy(part.code);
      for (const [i, arm] of part.arms.entries()) {
        yield this.arm(arm);
        this.code.byte(i + 1 < part.arms.length ? ELSE : END);
      }
    }
  }
}

/** What the functions of one module share. The numbers are the indexes of a global and of two imports. */
export interface Context {
  graph: CallGraph;
  forking: Set<Callee>;
  state: number;
  save: number;
  restore: number;
}

/** The code that pushes a local as words, and the code that pops it again. */
function wordsOf(type: number, index: number, { save, restore }: Context): [save: Code, restore: Code] {
  const [get, set, push, pop] = [
    [LOCAL_GET, ...leb(index)],
    [LOCAL_SET, ...leb(index)],
    [CALL, ...leb(save)],
    [CALL, ...leb(restore)],
  ];
  if (type === I32)
    return [
      [...get, ...push],
      [...pop, ...set],
    ];
  if (type === F32)
    return [
      [...get, I32_REINTERPRET_F32, ...push],
      [...pop, F32_REINTERPRET_I32, ...set],
    ];
  if (type === V128) {
    return [
      [0, 1, 2, 3].flatMap((lane) => [...get, ...simd(I32X4_EXTRACT_LANE), lane, ...push]),
      [...get, ...[3, 2, 1, 0].flatMap((lane) => [...pop, ...simd(I32X4_REPLACE_LANE), lane]), ...set],
    ];
  }
  const bits = type === F64 ? [...get, I64_REINTERPRET_F64] : get;
  const half = constant(32, I64_CONST);
  const whole = [...pop, I64_EXTEND_I32_U, ...half, I64_SHL, ...pop, I64_EXTEND_I32_U, I64_OR];
  return [
    [...bits, I32_WRAP_I64, ...push, ...bits, ...half, I64_SHR_U, I32_WRAP_I64, ...push],
    [...whole, ...(type === F64 ? [F64_REINTERPRET_I64] : []), ...set],
  ];
}

/** A function's new entry in the code section. Only one that makes tail calls has a `dispatcher`. */
export function resumable(context: Context, index: number, dispatcher: number | undefined): Uint8Array {
  const { graph, forking, state, save, restore } = context;
  const input = graph.survey.body(index);
  const { parameters, results } = graph.survey.outline.signatureOf(index);
  const locals = [...parameters, ...readLocals(input)];
  if (![...locals, ...results].every((type) => SAVED_TYPES.includes(type))) refuseToFork('uses references');
  const tree = complete(new TreeReader(graph, forking, locals, input).arm());
  const writer = new FrameWriter(locals, state);
  complete(writer.arm(tree));
  // The caller drops the results, so any values of the right types will do.
  const leftovers = results.flatMap((type) => [LOCAL_GET, ...writer.localFor(0, type)]);

  const [getState, setState] = [GLOBAL_GET, GLOBAL_SET].map((opcode) => [opcode, ...leb(state)]);
  const own = constant(frameOf(index));
  const words = locals.map((type, i) => wordsOf(type, i, context));
  const saving = [...getState, CALL, ...leb(save), ...words.flatMap(([code]) => code), ...own, ...setState];
  const restoring = [
    ...(dispatcher === undefined ? [] : [...getState, ...own, I32_NE, IF, VOID, RETURN_CALL, ...leb(dispatcher), END]),
    ...[...words.toReversed().flatMap(([, code]) => code), CALL, ...leb(restore), ...setState],
  ];
  const declared = locals.slice(parameters.length);
  const head = [...leb(declared.length), ...declared.flatMap((type) => [1, type])];
  return new Writer()
    .copy(Uint8Array.from([...head, ...getState, IF, VOID, ...restoring, END, BLOCK, VOID]))
    .append(writer.code)
    .copy(Uint8Array.from([RETURN, END, ...saving, ...leftovers, END]))
    .result();
}
