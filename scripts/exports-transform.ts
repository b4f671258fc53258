// An asc transform that writes the TypeScript types of the module's exports, so that the two cannot disagree, and the
// guards that host/module/guard.ts describes.

import {
  type Function as Compiled,
  ElementKind,
  type FunctionPrototype,
  type Program,
  type Type,
} from 'assemblyscript';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { ABANDONED_LOCK, LOCK_WAITERS } from '../assembly/shared/protocol.js';
import { format, resolveConfig } from 'prettier';

const FILE = 'host/module/exports.ts';
const HEAD = "// The kernel module's exports, which assembly/calls/ documents. The build writes this file.";

function typeOf(type: Type, isParameter: boolean): string {
  const name = type.toString();
  if (name === 'void') return name;
  if (name === 'i64' || name === 'u64') return 'bigint';
  if (name === 'v128') return 'never';
  return name === 'bool' && isParameter ? 'boolean | number' : 'number';
}

function signatureOf(name: string, compiled: Compiled): string {
  const { parameterTypes, returnType } = compiled.signature;
  const parameters = parameterTypes.map((type, i) => `${compiled.getParameterName(i)}: ${typeOf(type, true)}`);
  return `${name}(${parameters.join(', ')}): ${typeOf(returnType, false)};`;
}

/**
 * Each export has code of its own, so that V8 still inlines the call into WebAssembly. The `catch` calls no function of
 * ours, for which there might be no stack. A trap would be the kernel's own fault, and counts as its thread's death.
 */
function guardOf(name: string, { signature }: Compiled): string {
  const list = signature.parameterTypes.map((_, i) => `p${i}`).join();
  return `${name}(${list}) {
    try {
      return raw.${name}(${list});
    } catch (error) {
      if ((guard.lock[0] & ~${LOCK_WAITERS}) === guard.name && error?.name !== 'RuntimeError')
        Atomics.store(guard.lock, (guard.changes.length = 0), ${ABANDONED_LOCK});
      throw error;
    }
  }`;
}

export function exportsTransform(guardsFile: string): {
  afterInitialize(program: Program): void;
  afterCompile(): Promise<void>;
} {
  let program: Program;
  return {
    afterInitialize: (initialized) => void (program = initialized),
    async afterCompile() {
      const entry = program.filesByName.get('assembly/index');
      const functions = [entry, ...(entry?.exportsStar ?? [])]
        .flatMap((file) => [...(file?.exports ?? [])])
        .filter(([, element]) => element.kind === ElementKind.FunctionPrototype)
        .map(([name, element]) => [name, program.resolver.resolveFunction(element as FunctionPrototype, null)]) as [
        string,
        Compiled,
      ][];
      const guards = functions.map((each) => guardOf(...each));
      mkdirSync(dirname(guardsFile), { recursive: true });
      writeFileSync(guardsFile, `export const guardedExports = (raw, guard) => ({\n${guards.join(',\n')}\n});\n`);
      const lines = functions.map((each) => signatureOf(...each));
      const source = `${HEAD}\n\nexport interface KernelExports {\n${lines.join('\n')}\n}\n`;
      const text = await format(source, { ...(await resolveConfig(FILE)), filepath: FILE });
      if (text === readFileSync(FILE, 'utf8').replaceAll('\r', '')) return;
      if (process.env.CI === 'true') throw new Error(`${FILE} is out of date: run npm run build, and commit it`);
      writeFileSync(FILE, text);
    },
  };
}
