// Compiles the kernel, bundles the host around it, and adds the playground and the type declarations.

import asc from 'assemblyscript/asc';
import type { Transform } from 'assemblyscript/transform';
import { build, type BuildOptions } from 'esbuild';
import { execFile } from 'node:child_process';
import { cpSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { promisify } from 'node:util';
import { buildToolchain } from './c-library.js';
import { exportsTransform } from './exports-transform.js';
import { inlineTransform } from './inline-transform.js';
import { licencesOf, licencesOfPlayground } from './licences.js';
import { filesUnder } from '../host/toolchain/on-disk.js';
import { OUR_FOLDER } from '../host/toolchain/packaged.js';

const ISOLATOR = 'node_modules/coi-serviceworker/coi-serviceworker.js';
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

/** Dependencies are bundled, so that a page can import the files as they are. Returns the files that went in. */
async function bundle(options: BuildOptions): Promise<string[]> {
  const { metafile } = await build({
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
    metafile: true,
  });
  return Object.keys(metafile.inputs);
}

async function buildLibrary(): Promise<void> {
  const common = { outdir: 'dist', inject: ['scripts/text-decoder.ts'] };
  const inputs = await bundle({
    ...common,
    entryPoints: {
      index: 'host/index.ts',
      wasi: 'host/wasi/index.ts',
      emscripten: 'host/emscripten/index.ts',
      run: 'host/run/index.ts',
    },
  });
  // By itself, so that the many small parts into which its commands cut it do not burden the library.
  const ofCommand = await bundle({
    ...common,
    entryPoints: {
      cli: 'host/cli/main.ts',
      keeper: 'host/cli/state/keeper.ts',
      'worker-pair-main': 'host/bench/worker-pair-main.ts',
      linux: 'host/bench/linux.c',
    },
    loader: { '.c': 'copy' },
    // The benchmark times the library as users import it.
    external: ['node:*', 'sysvipc-wasm'],
    chunkNames: 'cli-[hash]',
    // Parsing is much of a short command's time.
    minifyWhitespace: true,
  });
  writeFileSync('dist/licences.txt', licencesOf([...inputs, ...ofCommand]));
}

async function buildPlayground(): Promise<void> {
  const [from, outdir] = ['host/playground', 'dist/playground'];
  const entryPoints = {
    index: `${from}/index.html`,
    style: `${from}/style.css`,
    page: `${from}/page/main.ts`,
    process: `${from}/workers/process.ts`,
    benchmark: `${from}/workers/benchmark.ts`,
    compiler: `${from}/workers/compiler.ts`,
  };
  const inputs = await bundle({ outdir, entryPoints, minify: true, loader: { '.html': 'copy', '.c': 'text' } });
  cpSync(ISOLATOR, `${outdir}/coi-serviceworker.js`);
  const toolchain = [...filesUnder('dist/include', OUR_FOLDER)].map(([path, bytes]) => [
    path,
    Buffer.from(bytes).toString('base64'),
  ]);
  writeFileSync(`${outdir}/include.json`, JSON.stringify(Object.fromEntries(toolchain)));
  writeFileSync(`${outdir}/licences.txt`, licencesOfPlayground([...inputs, ISOLATOR]));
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
