// Compiles the kernel, bundles the host around it, and adds the command, the playground and the type declarations.

import asc from 'assemblyscript/asc';
import type { Transform } from 'assemblyscript/transform';
import { build } from 'esbuild';
import { execFile } from 'node:child_process';
import { cpSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { promisify } from 'node:util';
import { inlineTransform } from './inline-transform.js';

const BUNDLE = { outdir: 'dist', bundle: true, format: 'esm', target: 'es2022' } as const;

async function compile(...args: string[]): Promise<void> {
  const transforms = [inlineTransform as unknown as Transform];
  const { error } = await asc.main(args, { stderr: process.stderr, transforms });
  if (error) throw error;
}

async function buildLibrary(): Promise<void> {
  await build({
    ...BUNDLE,
    entryPoints: { index: 'host/index.ts', wasi: 'host/wasi/index.ts' },
    splitting: true,
    packages: 'external',
    // Bundling turns constants into variables, which the hot paths would have to load. This inlines them.
    minifySyntax: true,
    define: { KERNEL_BASE64: JSON.stringify(readFileSync('build/kernel.wasm', 'base64')) },
  });
  cpSync('host/wasi/include', 'dist/include', { recursive: true });
}

/** The command and the playground import the package by its name, as any user does. */
async function buildCommand(): Promise<void> {
  const entryPoints = { cli: 'host/cli/main.ts', 'run-worker': 'host/cli/run/worker.ts' };
  await build({ ...BUNDLE, entryPoints, packages: 'external' });
}

async function buildPlayground(): Promise<void> {
  const [from, outdir] = ['host/playground', 'dist/playground'];
  const entryPoints = {
    index: `${from}/index.html`,
    style: `${from}/style.css`,
    page: `${from}/page/main.ts`,
    process: `${from}/workers/process.ts`,
    benchmark: `${from}/workers/benchmark.ts`,
  };
  await build({ ...BUNDLE, outdir, entryPoints, splitting: true, minify: true, loader: { '.html': 'copy' } });
  for (const name of ['sky', 'sea']) {
    const folder = 'examples/framebuffer';
    await compile(`${folder}/${name}.ts`, '--config', `${folder}/asconfig.json`, '-o', `${outdir}/${name}.wasm`);
  }
  const licences = { '@assemblyscript/loader': 'assemblyscript', tinybench: 'tinybench' };
  const notices = Object.entries(licences).map(
    ([bundled, holder]) =>
      `The playground includes ${bundled}.\n\n${readFileSync(`node_modules/${holder}/LICENSE`, 'utf8')}`,
  );
  writeFileSync(`${outdir}/licences.txt`, notices.join('\n\n'));
}

rmSync('dist', { recursive: true, force: true });
const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
const declarations = promisify(execFile)(process.execPath, [tsc, '-p', 'tsconfig.build.json']);

await compile('--target', 'release');
if (process.argv.includes('--debug')) await compile('--target', 'debug');
await buildLibrary();
await buildCommand();
await buildPlayground();
await declarations;
