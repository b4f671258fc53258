import { execFileSync, spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, renameSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { describe, it } from 'vitest';

export const root = fileURLToPath(new URL('../../', import.meta.url));

export const succeeds = (command, ...args) => spawnSync(command, args, { stdio: 'ignore' }).status === 0;

/** What a suite lacks to run C programs in a fresh IPC namespace, if anything. */
export function missingForLinux() {
  if (process.platform !== 'linux' || process.arch !== 'x64') return 'x86-64 Linux';
  if (!succeeds('cc', '--version')) return 'a C compiler (apt-get install gcc libc6-dev)';
  if (process.getuid() !== 0 || !succeeds('unshare', '-i', 'true'))
    return 'root, to make IPC namespaces and change users';
}

/** A suite that is skipped, with the reason, when something is `missing`. In CI that is a failure. */
export function describeUnless(missing, name, suite) {
  if (!missing) return describe(name, suite);
  const message = `${name} needs ${missing}`;
  if (process.env.CI !== 'true') {
    console.warn(`Skipped: ${message}`);
    return it.skip(message);
  }
  it(name, () => {
    throw new Error(message);
  });
}

/** The path of a file that `make` builds, unless it has been built from the same files and settings, by any suite. */
export function builtOnce(name, files, settings, make) {
  const hash = files.reduce((sum, file) => sum.update(readFileSync(file)), createHash('sha256').update(`${settings}`));
  const folder = `${root}build/programs/${hash.update(name).digest('hex').slice(0, 16)}`;
  if (!existsSync(`${folder}/${name}`)) {
    mkdirSync(`${folder}/${process.pid}`, { recursive: true });
    make(`${folder}/${process.pid}/${name}`);
    renameSync(`${folder}/${process.pid}/${name}`, `${folder}/${name}`);
  }
  return `${folder}/${name}`;
}

export function compile(source, name, ...flags) {
  const [file, args] = [root + source, ['-O1', '-Wall', '-Wextra', '-Werror', ...flags]];
  const included = execFileSync('cc', ['-MM', ...args, file], { encoding: 'utf8' }).match(/\/\S+/g);
  return builtOnce(name, included, args, (output) => execFileSync('cc', [...args, '-o', output, file]));
}
