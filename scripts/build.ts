// Compiles the kernel, bundles the host around it, and writes the type declarations.

import asc from 'assemblyscript/asc';
import type { Transform } from 'assemblyscript/transform';
import { build } from 'esbuild';
import { execFile } from 'node:child_process';
import { cpSync, readFileSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { promisify } from 'node:util';
import { inlineTransform } from './inline-transform.js';

async function compileKernel(target: string): Promise<void> {
  const transforms = [inlineTransform as unknown as Transform];
  const { error } = await asc.main(['--target', target], { stderr: process.stderr, transforms });
  if (error) throw error;
}

rmSync('dist', { recursive: true, force: true });
const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
const declarations = promisify(execFile)(process.execPath, [tsc, '-p', 'tsconfig.build.json']);

await compileKernel('release');
if (process.argv.includes('--debug')) await compileKernel('debug');
const common = { outdir: 'dist', bundle: true, format: 'esm', target: 'es2022' } as const;
await build({
  ...common,
  entryPoints: { index: 'host/index.ts', wasi: 'host/wasi/index.ts' },
  splitting: true,
  packages: 'external',
  // Bundling turns constants into variables, which the hot paths would have to load. This inlines them.
  minifySyntax: true,
  define: { KERNEL_BASE64: JSON.stringify(readFileSync('build/kernel.wasm', 'base64')) },
});
// The command imports the package by its name, as any user does.
await build({
  ...common,
  entryPoints: { cli: 'host/cli/main.ts', 'run-worker': 'host/cli/run/worker.ts' },
  packages: 'external',
});
cpSync('host/wasi/include', 'dist/include', { recursive: true });
await declarations;
