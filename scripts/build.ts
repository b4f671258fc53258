// Compiles the kernel, bundles the host around it, and adds the playground and the type declarations.

import asc from 'assemblyscript/asc';
import type { Transform } from 'assemblyscript/transform';
import { build, type BuildOptions } from 'esbuild';
import { execFile } from 'node:child_process';
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { promisify } from 'node:util';
import { buildToolchain } from './c-library.js';
import { exportsTransform } from './exports-transform.js';
import { inlineTransform } from './inline-transform.js';

/** Each bundled package, and the file that holds its licence. */
const LICENCES = {
  '@assemblyscript/loader': 'assemblyscript/LICENSE',
  '@bjorn3/browser_wasi_shim': '@bjorn3/browser_wasi_shim/LICENSE-MIT',
  tinybench: 'tinybench/LICENSE',
};

/** Written when the kernel is compiled. */
const GUARDS = 'build/guards.js';

async function compile(args: string[], ...more: object[]): Promise<void> {
  const transforms = [inlineTransform, ...more] as Transform[];
  const { error } = await asc.main(args, { stderr: process.stderr, transforms });
  if (error) throw error;
}

/** One script, which the library holds as a string. A ticket brings it the kernel. */
async function workerSource(entryPoint: string): Promise<string> {
  const { outputFiles } = await build({
    entryPoints: [entryPoint],
    bundle: true,
    write: false,
    target: 'es2022',
    minify: true,
    inject: [GUARDS],
    define: { KERNEL_BASE64: '""' },
  });
  return outputFiles[0].text;
}

/** Dependencies are bundled, so that a page can import the files as they are. */
async function bundle(options: BuildOptions): Promise<void> {
  await build({
    bundle: true,
    format: 'esm',
    target: 'es2022',
    splitting: true,
    external: ['node:*'],
    // Bundling turns constants into variables, which the hot paths would have to load. This inlines them.
    minifySyntax: true,
    define: {
      KERNEL_BASE64: JSON.stringify(readFileSync('build/kernel.wasm', 'base64')),
      WORKER_SOURCE: JSON.stringify(await workerSource('host/run/guest/worker.ts')),
      THREAD_SOURCE: JSON.stringify(await workerSource('host/emscripten/thread.ts')),
    },
    ...options,
    inject: [GUARDS, ...(options.inject ?? [])],
  });
}

async function buildLibrary(): Promise<void> {
  const common = { outdir: 'dist', inject: ['scripts/text-decoder.ts'] };
  await bundle({
    ...common,
    entryPoints: {
      index: 'host/index.ts',
      wasi: 'host/wasi/index.ts',
      emscripten: 'host/emscripten/index.ts',
      run: 'host/run/index.ts',
    },
  });
  // By itself, so that the many small parts into which its commands cut it do not burden the library.
  await bundle({
    ...common,
    entryPoints: { cli: 'host/cli/main.ts', keeper: 'host/cli/state/keeper.ts' },
    chunkNames: 'cli-[hash]',
  });
  const notices = Object.entries(LICENCES).map(
    ([bundled, holder]) => `This package includes ${bundled}.\n\n${readFileSync(`node_modules/${holder}`, 'utf8')}`,
  );
  writeFileSync('dist/licences.txt', notices.join('\n\n'));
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
  await bundle({ outdir, entryPoints, minify: true, loader: { '.html': 'copy' } });
  for (const name of ['sky', 'sea']) {
    const folder = 'examples/framebuffer';
    await compile([`${folder}/${name}.ts`, '--config', `${folder}/asconfig.json`, '-o', `${outdir}/${name}.wasm`]);
  }
}

rmSync('dist', { recursive: true, force: true });
await compile(['--target', 'release'], exportsTransform(GUARDS));
const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
const declarations = promisify(execFile)(process.execPath, [tsc, '-p', 'tsconfig.build.json']);
if (process.argv.includes('--debug')) await compile(['--target', 'debug']);
await buildLibrary();
await buildToolchain();
await buildPlayground();
await declarations;
