import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { root } from './support/tools.js';

it('runs and type-checks the examples in the docs from the installed package', () => {
  const folder = mkdtempSync(join(tmpdir(), 'sysvipc-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const run = (command, ...args) =>
    execFileSync(command, args, { cwd: folder, encoding: 'utf8', env: { ...process.env, FORCE_COLOR: '0' } });
  writeFileSync(join(folder, 'package.json'), '{ "type": "module" }');
  // Packing the run-time dependency as well keeps the test off the network.
  const packed = run('npm', 'pack', '--silent', '--ignore-scripts', root, `${root}node_modules/@assemblyscript/loader`);
  run(
    'npm',
    'install',
    '--silent',
    '--offline',
    ...packed
      .trim()
      .split('\n')
      .map((name) => `./${name}`),
  );

  const pages = { 'README.md': '42\n-1 EACCES\n', 'docs/embedding.md': '40000000 8192\n8192\n7\n' };
  for (const [page, output] of Object.entries(pages)) {
    writeFileSync(join(folder, 'example.ts'), /```ts\n(.*?)```/s.exec(readFileSync(root + page, 'utf8'))[1]);
    run(
      process.execPath,
      `${root}node_modules/typescript/bin/tsc`,
      '--strict',
      '--module',
      'nodenext',
      '--target',
      'es2022',
      'example.ts',
    );
    expect(run(process.execPath, 'example.js')).toBe(output);
  }
});
