#!/usr/bin/env node
// The `sysvipc` command.

import type { Command, Ending } from './command.js';
import { describeOptions, HelpWanted, type Options, parseOptions } from './options.js';
import { causeOf, CommandError, misuse, print, report } from './output.js';
import { STATE_OPTION, stateFrom } from './state/option.js';
import { packageVersion } from './version.js';

/** Each is loaded only when it is wanted, since that is much of a short command's time. */
const COMMANDS: Record<string, () => Promise<Command>> = {
  cc: async () => (await import('./cc.js')).cc,
  cflags: async () => (await import('./cflags.js')).cflags,
  run: async () => (await import('./run/command.js')).run,
  ipcs: async () => (await import('./ipc/ipcs.js')).ipcs,
  ipcmk: async () => (await import('./ipc/ipcmk.js')).ipcmk,
  ipcrm: async () => (await import('./ipc/ipcrm.js')).ipcrm,
  sysctl: async () => (await import('./ipc/sysctl.js')).sysctl,
  bench: async () => (await import('./bench.js')).bench,
  playground: async () => (await import('./playground.js')).playground,
  examples: async () => (await import('./folders.js')).examples,
};

const OPTIONS = {
  ...STATE_OPTION,
  version: { short: 'V', help: 'show the version' },
} satisfies Options;

async function printHelp(name: string | undefined): Promise<void> {
  if (name === undefined) {
    const commands = await Promise.all(
      Object.entries(COMMANDS).map(async ([word, load]) => `  ${word.padEnd(12)}${(await load()).summary}`),
    );
    print('Usage: sysvipc [OPTIONS] COMMAND [ARGS]', '', "Linux's System V IPC, in WebAssembly.", '');
    return print('Commands:', ...commands, '', 'Options:', ...describeOptions(OPTIONS), '', 'Each command has --help.');
  }
  const { summary, usage, options, notes } = await COMMANDS[name]();
  const start = `sysvipc ${name}`;
  print(...usage.map((form, i) => `${i ? '      ' : 'Usage:'} ${start} ${form}`.trimEnd()), '');
  print(`${summary[0].toUpperCase()}${summary.slice(1)}.`, '', 'Options:', ...describeOptions(options));
  if (notes) print('', ...notes);
}

async function main(words: string[]): Promise<Ending> {
  let name: string | undefined;
  try {
    const { options, operands } = parseOptions(OPTIONS, words, 'leading');
    if (options.some(([option]) => option === 'version')) {
      print(`sysvipc ${packageVersion()}`);
      return 0;
    }
    const state = stateFrom(options, process.env.SYSVIPC_STATE || undefined);
    if (operands.length === 0) throw misuse('a command is missing');
    const [word, ...args] = operands[0] === 'help' ? [operands[1], '--help'] : operands;
    if (word === undefined) throw new HelpWanted();
    if (!Object.hasOwn(COMMANDS, word)) throw misuse(`unknown command '${word}'`);
    name = word;
    return await (await COMMANDS[name]()).run(args, state);
  } catch (error) {
    if (error instanceof HelpWanted) {
      await printHelp(name);
      return 0;
    }
    // The tools speak under their own names, as Linux's do.
    report(`${/^(ipc|sysctl)/.test(name ?? '') ? name : 'sysvipc'}: ${causeOf(error)}`);
    if (!(error instanceof CommandError)) return 1;
    if (error.misused) report(`Try 'sysvipc ${name ? `${name} ` : ''}--help' for more information.`);
    return error.status;
  }
}

const ending = await main(process.argv.slice(2));
if (typeof ending === 'number') process.exitCode = ending;
else process.kill(process.pid, ending);
