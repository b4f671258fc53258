// Compiles the kernel, bundles the host around it, and writes the type declarations.

import asc from 'assemblyscript/asc';
import type { Transform } from 'assemblyscript/transform';
import { build } from 'esbuild';
import { execFile } from 'node:child_process';
import { readFileSync, rmSync } from 'node:fs';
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
await build({
  entryPoints: ['host/index.ts'],
  outdir: 'dist',
  bundle: true,
  format: 'esm',
  target: 'es2022',
  packages: 'external',
  // Bundling turns constants into variables, which the hot paths would have to load. This inlines them.
  minifySyntax: true,
  define: { KERNEL_BASE64: JSON.stringify(readFileSync('build/kernel.wasm', 'base64')) },
});
await declarations;
