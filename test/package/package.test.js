// The package as a user installs it, and the code in the manual.

import * as fs from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { ENVIRONMENT, runToEnd } from '../support/command.js';
import { root } from '../support/tools.js';

const PAGES = ['README.md', ...fs.readdirSync(`${root}docs`).map((name) => `docs/${name}`)].filter((name) =>
  name.endsWith('.md'),
);
const textOf = (page) => fs.readFileSync(root + page, 'utf8');
const blocksOf = (page, language) =>
  [...textOf(page).matchAll(new RegExp(`^\`\`\`${language}\n(.*?)^\`\`\``, 'gms'))].map(([, code]) => code);

let folder, tarball;

function run(command, ...args) {
  const { status, stdout, stderr } = runToEnd(command, args, {
    cwd: folder,
    env: { ...ENVIRONMENT, FORCE_COLOR: '0' },
  });
  expect(status, stdout + stderr).toBe(0);
  return stdout;
}

beforeAll(() => {
  folder = fs.mkdtempSync(join(tmpdir(), 'sysvipc-'));
  fs.writeFileSync(join(folder, 'package.json'), '{ "type": "module" }');
  // Packing what the manual imports as well keeps the test off the network.
  const others = [`${root}node_modules/@bjorn3/browser_wasi_shim`];
  const packed = run('npm', 'pack', '--silent', '--ignore-scripts', root, ...others)
    .trim()
    .split('\n');
  run('npm', 'install', '--silent', '--offline', '--ignore-scripts', ...packed.map((name) => `./${name}`));
  [tarball] = packed;
  // For a machine that has no other compiler.
  fs.symlinkSync(`${root}node_modules/@yowasp`, `${folder}/node_modules/@yowasp`);
});
afterAll(() => fs.rmSync(folder, { recursive: true }));

/** A comment after `console.log(...)` is the line that it prints. */
function checkTypeScript(pages) {
  const examples = [...blocksOf('README.md', 'js'), ...pages.flatMap((page) => blocksOf(page, 'ts'))];
  examples.forEach((code, i) => fs.writeFileSync(`${folder}/example${i}.ts`, code));
  const options = [
    '--strict',
    '--module',
    'nodenext',
    '--target',
    'es2022',
    '--typeRoots',
    `${root}node_modules/@types`,
  ];
  run(`${root}node_modules/.bin/tsc`, ...options, '--types', 'node', ...examples.map((_, i) => `example${i}.ts`));
  for (const [i, code] of examples.entries()) {
    const lines = [...code.matchAll(/(?:console\.log\(.*|wasi\.start.*) \/\/ (.*\n)/g)].map(([, line]) => line);
    expect(run(process.execPath, `example${i}.js`), code).toBe(lines.join(''));
  }
  return examples.length;
}

/** What npx would find, without the second that it takes to look. */
const NPX = 'npx() { "node_modules/.bin/$@"; }';

/** A page's `console` blocks are one shell session, in which `…` stands for what varies. */
function checkSession(page) {
  const session = blocksOf(page, 'console').join('');
  const commands = session
    .match(/^\$ .*/gm)
    .map((line) => `printf '%s\\n' '${line.replaceAll("'", "'\\''")}'\n${line.slice(2)}`);
  const pattern = session.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&').replaceAll('…', '.+');
  expect(
    run('sh', '-c', `exec 2>&1\n${NPX}\n${commands.join('\n')}\ntrue`).replace(/ +$|^sysvipc: .*@yowasp.*\n/gm, ''),
  ).toMatch(new RegExp(`^${pattern}$`));
}

it('passes publint and arethetypeswrong', () => {
  expect(run(`${root}node_modules/.bin/publint`, 'run', tarball, '--strict')).toContain('All good');
  expect(run(`${root}node_modules/.bin/attw`, tarball, '--profile', 'esm-only')).toContain('sysvipc-wasm/wasi');
});

it('runs and type-checks the examples in the manual', () => {
  expect(run('npx', 'sysvipc', '--version')).toMatch(/^sysvipc \d/);
  // Some of the TypeScript runs programs that the sessions build.
  for (const page of PAGES.filter((name) => blocksOf(name, 'console').length > 0)) checkSession(page);
  expect(checkTypeScript(PAGES)).toBeGreaterThanOrEqual(8);
});

it("runs the README's first example as it stands", () => {
  fs.writeFileSync(`${folder}/first.mjs`, blocksOf('README.md', 'js')[0]);
  expect(run(process.execPath, 'first.mjs')).toBe('42\n-1 EACCES\n');
});

it("type-checks without TypeScript's DOM library", () => {
  const code = `import { createKernel } from 'sysvipc-wasm'; import { compile } from 'sysvipc-wasm/wasi';
    import { run } from 'sysvipc-wasm/run'; import { connect } from 'sysvipc-wasm/emscripten';
    export const all = [(await createKernel()).spawn().pid, compile, run, connect];`;
  fs.writeFileSync(`${folder}/plain.ts`, code);
  const options = ['--strict', '--noEmit', '--module', 'nodenext', '--target', 'es2022', '--lib', 'es2023'];
  expect(run(`${root}node_modules/.bin/tsc`, ...options, 'plain.ts')).toBe('');
});

it('loads the code for Emscripten only from its own entry point', () => {
  const withImports = (name) => {
    const code = fs.readFileSync(`${folder}/node_modules/sysvipc-wasm/dist/${name}`, 'utf8');
    return (
      code + [...code.matchAll(/^(?:import|\} from) "\.\/(.*)";$/gm)].map(([, other]) => withImports(other)).join()
    );
  };
  const entries = ['index.js', 'wasi.js', 'run.js', 'emscripten.js'];
  expect(entries.filter((name) => withImports(name).includes('__syscall_'))).toEqual(['emscripten.js']);
});

it('works without TextDecoder and TextEncoder, as under jsdom', () => {
  const code = `void Response; delete globalThis.TextDecoder; delete globalThis.TextEncoder;
    const { createKernel } = await import('sysvipc-wasm');
    const { rewrite } = await import('sysvipc-wasm/wasi');
    const kernel = await createKernel({ restore: (await createKernel()).snapshot() });
    console.log(kernel.spawn().pid, WebAssembly.validate(rewrite(Uint8Array.of(0, 97, 115, 109, 1, 0, 0, 0))));`;
  expect(run(process.execPath, '--input-type=module', '-e', code)).toBe('1 true\n');
});

it('has no broken link in the manual', () => {
  const anchorsOf = (page) =>
    textOf(page)
      .match(/^#+ .*/gm)
      .map((line) =>
        line
          .replace(/^#+ |[^\w -]/g, '')
          .replaceAll(' ', '-')
          .toLowerCase(),
      );
  for (const page of PAGES) {
    for (const [, file, anchor] of textOf(page).matchAll(/\]\(([\w./-]*)(?:#([\w-]+))?\)/g)) {
      const target = file ? join(dirname(page), file) : page;
      expect(fs.existsSync(root + target), `${page}: ${file}`).toBe(true);
      if (anchor) expect(anchorsOf(target), page).toContain(anchor);
    }
  }
});
