import { once } from 'node:events';
import { copyFileSync, existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { PACKAGE } from '../toolchain/packaged.js';
import type { Command } from './command.js';
import { type Options, parseOptions, refuseOperands, wholeNumber } from './options.js';
import { causeOf, codeOf, CommandError, misuse, print, report } from './output.js';
import { serve } from './server.js';
import { playgroundSite, type Site } from './site.js';

const DEFAULT_PORT = 8086;

const OPTIONS = {
  port: { value: 'N', help: `the port on 127.0.0.1; 0 picks a free one (default: ${DEFAULT_PORT}, if it is free)` },
  out: { value: 'DIR', help: 'write the playground there as static files, and serve nothing' },
} satisfies Options;

/** Other files in the folder stay. The page goes last, so that a folder which has it has everything. */
function write(site: Site, folder: string): void {
  try {
    for (const [name, file] of [...site].sort(([a], [b]) => Number(a === 'index.html') - Number(b === 'index.html'))) {
      const path = join(folder, name);
      mkdirSync(dirname(path), { recursive: true });
      if (typeof file === 'string') copyFileSync(file, path);
      else writeFileSync(path, file);
    }
  } catch (error) {
    throw new CommandError(`cannot write the playground to ${folder}: ${causeOf(error)}`);
  }
}

/** Not a page that somebody else put there. */
function requireOwnFolder(folder: string): void {
  if (existsSync(join(folder, 'index.html')) && !existsSync(join(folder, 'site.json')))
    throw new CommandError(`${folder} has an index.html that is not the playground's; choose another folder`);
}

export const playground: Command = {
  summary: 'serve a page that builds and runs C on the kernel in a browser',
  usage: ['[--port N]', '--out DIR'],
  options: OPTIONS,
  async run(args) {
    const { options, operands } = parseOptions(OPTIONS, args);
    refuseOperands(operands);
    const valuesOf = (wanted: string): string[] => options.filter(([name]) => name === wanted).map(([, text]) => text);
    const [port, out] = [
      valuesOf('port')
        .map((text) => wholeNumber('port', text, 65535))
        .pop(),
      valuesOf('out').pop(),
    ];
    if (out === '') throw misuse('--out needs the name of a folder');
    if (out !== undefined && port !== undefined) throw misuse('--out serves nothing, so it takes no --port');
    const { site, hasCompiler } = playgroundSite();
    if (!hasCompiler) report(`sysvipc: to build C in the page, first run npm install ${PACKAGE}`);
    if (out !== undefined) {
      requireOwnFolder(out);
      write(site, out);
      print(`The playground is in ${out}. Any host of static files can serve it over HTTPS.`);
      return 0;
    }
    const { server, url } = await serve(site, port ?? DEFAULT_PORT).catch((error) => {
      if (port === undefined && codeOf(error) === 'EADDRINUSE') return serve(site, 0);
      throw new CommandError(`cannot serve on port ${port ?? DEFAULT_PORT}: ${causeOf(error)}`);
    });
    print(`The playground is at ${url} (Ctrl-C stops it)`);
    await once(server, 'close');
    return 0;
  },
};
