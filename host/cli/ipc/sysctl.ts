import { Sysctl } from '../../../assembly/shared/protocol.js';
import { namesOf } from '../../common/enums.js';
import { strerror } from '../../common/errors.js';
import { printable } from '../../common/text.js';
import type { Command } from '../command.js';
import { type Options, parseOptions } from '../options.js';
import { CommandError, misuse, report } from '../output.js';
import { print } from '../output.js';
import { STATE_OPTION, stateFrom } from '../state/option.js';
import { act } from '../state/session.js';
import type { Setting } from './actions.js';

const OPTIONS = {
  all: { short: 'a', help: 'show all the limits' },
  values: { short: 'n', help: 'show only the values' },
  write: { short: 'w', help: 'accepted, and not needed' },
  quiet: { short: 'q', help: 'do not show what is set' },
  ...STATE_OPTION,
} satisfies Options;

const NAMES: string[] = namesOf(Sysctl).toSorted();

/** As in procps, a name may have slashes for its dots, and spaces round the `=` do not count. */
function settingFrom(word: string): [name: string, text: string | undefined] {
  const [, key, text] = /^([^=]*)(?:=(.*))?$/s.exec(word) as (string | undefined)[];
  const name = NAMES.find((known) => key?.trim().replace('/', '.') === `kernel.${known}`);
  if (name) return [name, text?.trim()];
  throw new CommandError(`unknown key "${key}"; the keys are ${NAMES.map((known) => `kernel.${known}`).join(', ')}`);
}

export const sysctl: Command = {
  summary: "show and set the kernel's limits",
  usage: ['NAME[=VALUE]...', '-a'],
  options: OPTIONS,
  notes: [
    'Example: sysvipc --state my.state sysctl kernel.msgmax=65536 kernel.msgmnb=131072',
    'If one value is refused, none is set. Without --state or $SYSVIPC_STATE, a setting ends with the command.',
  ],
  async run(args, inherited) {
    const { options, operands } = parseOptions(OPTIONS, args);
    const has = (wanted: keyof typeof OPTIONS): boolean => options.some(([name]) => name === wanted);
    const state = stateFrom(options, inherited);
    const words = [...(has('all') ? NAMES.map((name) => `kernel.${name}`) : []), ...operands].map(settingFrom);
    if (words.length === 0) throw misuse('a name is missing');
    const empty = words.find(([, text]) => text === '');
    if (empty) throw misuse(`kernel.${empty[0]} needs a value after the =`);

    const settings = words.filter((word): word is Setting => word[1] !== undefined);
    const outcomes = settings.length > 0 ? await act(state, 'tune', settings) : [];
    for (const [i, [, errno]] of outcomes.entries())
      if (errno)
        throw new CommandError(`setting key "kernel.${settings[i][0]}" to "${settings[i][1]}": ${strerror(errno)}`);
    const values = await act(
      state,
      'limits',
      words.map(([name]) => name),
    );
    for (const [i, [name, text]] of words.entries())
      if (text === undefined || !has('quiet'))
        print(`${has('values') ? '' : `kernel.${name} = `}${text === undefined ? values[i] : printable(text)}`);
    if (state === undefined && settings.length > 0)
      report('sysctl: it ends with this command; to keep it, pass --state FILE or set SYSVIPC_STATE');
    return 0;
  },
};
