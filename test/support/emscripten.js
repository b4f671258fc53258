// Building C with the Emscripten that is first on the PATH, and starting the result.

import { build } from 'esbuild';
import { execFileSync, spawnSync } from 'node:child_process';
import { copyFileSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import { filesIn, openInChromium, reportFrom } from './browser.js';
import { runToEnd, scratchFolder } from './command.js';
import { cflags } from './compilers.js';
import { builtOnce, root } from './tools.js';

const version = spawnSync('emcc', ['--version'], { encoding: 'utf8' }).stdout;
export const missingEmscripten = !version && 'Emscripten (apt-get install emscripten)';
/** Debian's Emscripten finds its own packages there. */
export const EMCC_OPTIONS = { env: { ...process.env, NODE_PATH: '/usr/share/nodejs' } };
/** What `startInNode` reports of a program that has left nothing behind. */
export const CLEAN = { attachments: 0, exited: true };

/** The path of the script, beside which `.wasm` and `.worker.js` files lie. */
export function emcc(source, flags, ours = cflags('--emscripten')) {
  const headers = readdirSync(`${root}dist/emcc`, { recursive: true }).filter((name) => name.includes('.'));
  const inputs = [
    root + source,
    `${root}test/wasi/programs/common.h`,
    ...headers.map((name) => `${root}dist/emcc/${name}`),
  ];
  const isLibrary = flags.includes('SIDE_MODULE');
  const args = [
    root + source,
    ...ours,
    ...(isLibrary ? [] : ['-sMODULARIZE', '-sEXPORT_NAME=create']),
    ...flags.split(' '),
  ];
  return builtOnce(`${basename(source, '.c')}.${isLibrary ? 'wasm' : 'js'}`, inputs, [version, args], (output) => {
    execFileSync('emcc', [...args, '-o', output], EMCC_OPTIONS);
    const [draft, folder] = [dirname(output), dirname(dirname(output))];
    for (const name of readdirSync(draft))
      if (name !== basename(output)) copyFileSync(`${draft}/${name}`, `${folder}/${name}`);
    writeFileSync(`${folder}/package.json`, JSON.stringify({ type: 'commonjs' }));
  });
}

export function startInNode(script, settings = {}, cwd = root) {
  const { stdout, stderr } = runToEnd(
    process.execPath,
    [`${root}test/emscripten/start.js`, script, JSON.stringify(settings)],
    { cwd },
  );
  const report = stderr.split('\n').findLast((line) => line.startsWith('{'));
  return { stdout, ...(report ? JSON.parse(report) : { stderr }) };
}

export async function inPage(script, args) {
  const app = scratchFolder();
  for (const name of readdirSync(dirname(script)).filter((file) => file.includes('.')))
    copyFileSync(`${dirname(script)}/${name}`, `${app}/${name}`);
  const contents = `import { createKernel } from 'sysvipc-wasm';
    import { connect } from 'sysvipc-wasm/emscripten';
    const [kernel, lines] = [await createKernel(), []];
    const self = kernel.spawn({ abi: 'wasm32' });
    const report = (outcome) => fetch('/report', { method: 'POST', body: JSON.stringify({ ...outcome, lines, exited: !kernel.process(self.pid) }) });
    const options = { arguments: ${JSON.stringify(args)}, print: (line) => lines.push(line), onExit: (status) => report({ status }) };
    create({ ...connect(self, '${basename(script, '.js')}.wasm'), ...options }).catch(({ code }) => report({ code }));`;
  await build({ stdin: { contents, resolveDir: root }, bundle: true, format: 'esm', outfile: `${app}/main.js` });
  writeFileSync(
    `${app}/index.html`,
    `<script src="${basename(script)}"></script>${readFileSync(`${root}test/browser/app/index.html`)}`,
  );
  return reportFrom(openInChromium, filesIn(app));
}
