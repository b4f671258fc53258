// Makes a function able to save its frame in memory and to resume from there.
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
  ELSE,
  END,
  F32,
  F32_LOAD,
  F32_STORE,
  F64,
  F64_LOAD,
  F64_STORE,
  GLOBAL_GET,
  GLOBAL_SET,
  I32,
  I32_ADD,
  I32_EQZ,
  I32_GE_U,
  I32_LOAD,
  I32_LT_U,
  I32_STORE,
  I64,
  I64_LOAD,
  I64_STORE,
  IF,
  LOCAL_GET,
  LOCAL_SET,
  RETURN,
  SELECT,
  V128,
  V128_LOAD,
  V128_STORE,
  VOID,
} from '../../binary/opcodes.js';
import { readLocals } from '../../binary/survey.js';
import { SAVED_TYPES } from './effects.js';
import { type Arm, type Part, refuseToFork, type Site, TreeReader } from './tree.js';

const ACCESSES: Record<number, [load: Code, store: Code]> = {
  [I32]: [[I32_LOAD], [I32_STORE]],
  [I64]: [[I64_LOAD], [I64_STORE]],
  [F32]: [[F32_LOAD], [F32_STORE]],
  [F64]: [[F64_LOAD], [F64_STORE]],
  [V128]: [simd(V128_LOAD), simd(V128_STORE)],
};

const sizeOf = (type: number): number => (type === V128 ? 16 : type === I64 || type === F64 ? 8 : 4);
const isSite = (part: Part): part is Part & Site => part.kind === 'call' || (part.kind === 'block' && part.forks);

class FrameWriter {
  readonly code = new Writer();
  /** The local that holds the number of the call to resume, or 0. */
  readonly #resume: number;
  /** The local for each height and type on the stack. */
  readonly #spills = new Map<string, number>();
  /** For each enclosing block of the original, how many added ones are open directly inside it. */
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
    const crossed = this.#added.slice(-original - 1).reduce((sum, count) => sum + count, 0);
    return original + crossed + Number(original === this.#added.length - 1);
  }

  arm({ parts, stack, base }: Arm): void {
    const sites = parts.filter(isSite);
    const level = this.#added.push(sites.length) - 1;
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
      this.#part(part, resume);
    }
    this.#added.pop();
  }

  #part(part: Part, resume: Code): void {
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
      part.arms.forEach((arm, i) => {
        this.arm(arm);
        this.code.byte(i + 1 < part.arms.length ? ELSE : END);
      });
    }
  }
}

/** A function's new entry in the code section. `state` and the global after it are those of pass.ts. */
export function resumable(graph: CallGraph, forking: Set<Callee>, index: number, state: number): Uint8Array {
  const { survey } = graph;
  const input = survey.body(index);
  const { parameters, results } = survey.signatureOf(index);
  const locals = [...parameters, ...readLocals(input)];
  if (![...locals, ...results].every((type) => SAVED_TYPES.includes(type))) refuseToFork('uses references');
  const tree = new TreeReader(survey, graph, forking, locals, input).arm();
  const writer = new FrameWriter(locals, state);
  writer.arm(tree);
  // The caller drops the results, so any values of the right types will do.
  const leftovers = results.flatMap((type) => [LOCAL_GET, ...writer.localFor(0, type)]);

  const cursor = [GLOBAL_GET, ...leb(state + 1)];
  let size = 0;
  const places = locals.map((type) => [0, ...leb((size += sizeOf(type)) - sizeOf(type))]);
  const move = (bytes: number): Code => [...cursor, ...constant(bytes), I32_ADD, GLOBAL_SET, ...leb(state + 1)];
  const restore = locals.flatMap((type, i) => [...cursor, ...ACCESSES[type][0], ...places[i], LOCAL_SET, ...leb(i)]);
  const save = locals.flatMap((type, i) => [...cursor, LOCAL_GET, ...leb(i), ...ACCESSES[type][1], ...places[i]]);
  const declared = locals.slice(parameters.length);
  const head = [...leb(declared.length), ...declared.flatMap((type) => [1, type])];
  return new Writer()
    .copy(Uint8Array.from([...head, GLOBAL_GET, ...leb(state), IF, VOID, ...restore, ...move(size), END, BLOCK, VOID]))
    .append(writer.code)
    .copy(Uint8Array.from([RETURN, END, ...move(-size), ...save, ...leftovers, END]))
    .result();
}
