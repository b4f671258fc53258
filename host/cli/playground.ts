import { once } from 'node:events';
import { fileURLToPath } from 'node:url';
import type { Command } from './command.js';
import { type Options, parseOptions, refuseOperands, wholeNumber } from './options.js';
import { causeOf, codeOf, CommandError, print } from './output.js';
import { serveFolder } from './server.js';

const DEFAULT_PORT = 8086;

const OPTIONS = {
  port: { value: 'N', help: `the port on 127.0.0.1; 0 picks a free one (default: ${DEFAULT_PORT}, if it is free)` },
} satisfies Options;

export const playground: Command = {
  summary: 'serve a page that runs the kernel in a browser',
  usage: ['[--port N]'],
  options: OPTIONS,
  async run(args) {
    const { options, operands } = parseOptions(OPTIONS, args);
    refuseOperands(operands);
    const port = options.map(([name, text]) => wholeNumber(name, text, 65535)).pop();
    const folder = fileURLToPath(new URL('playground', import.meta.url));
    const { server, url } = await serveFolder(folder, port ?? DEFAULT_PORT).catch((error) => {
      if (port === undefined && codeOf(error) === 'EADDRINUSE') return serveFolder(folder, 0);
      throw new CommandError(`cannot serve on port ${port ?? DEFAULT_PORT}: ${causeOf(error)}`);
    });
    print(`The playground is at ${url} (Ctrl-C stops it)`);
    await once(server, 'close');
    return 0;
  },
};
