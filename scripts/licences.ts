// The licences that have to go along with bundled packages.

import { readdirSync, readFileSync } from 'node:fs';

/** The loader comes without one, under that of its project. */
const APACHE = 'node_modules/assemblyscript/LICENSE';

function licenceOf(name: string): string {
  const file = readdirSync(`node_modules/${name}`).findLast((entry) => /^licen[cs]e/i.test(entry));
  if (!file && name !== '@assemblyscript/loader') throw new Error(`${name} comes without a licence`);
  return readFileSync(file ? `node_modules/${name}/${file}` : APACHE, 'utf8');
}

/** Of each package that has a file among `inputs`. */
export function licencesOf(inputs: string[]): string {
  const names = new Set(inputs.flatMap((path) => /^node_modules\/((?:@[^/]+\/)?[^/]+)/.exec(path)?.[1] ?? []));
  return [...names]
    .sort()
    .map((name) => `This includes ${name}.\n\n${licenceOf(name)}`)
    .join('\n\n');
}

const COMPILER = `The folder clang, if it is there, holds @yowasp/clang: LLVM, under the Apache License 2.0 with LLVM's exceptions
(https://llvm.org/LICENSE.txt), and wasi-libc (https://github.com/WebAssembly/wasi-libc/blob/main/LICENSE).`;

export function licencesOfPlayground(inputs: string[]): string {
  const own = `This is the playground of sysvipc-wasm.\n\n${readFileSync('LICENSE', 'utf8')}`;
  return [own, licencesOf(inputs), `${COMPILER}\n\n${readFileSync(APACHE, 'utf8')}`].join('\n\n');
}
