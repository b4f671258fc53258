import { execFileSync, spawnSync } from 'node:child_process';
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

export function compile(source, name, ...flags) {
  const output = `${root}build/${name}`;
  execFileSync('cc', ['-O1', '-Wall', '-Wextra', '-Werror', ...flags, '-o', output, root + source]);
  return output;
}
