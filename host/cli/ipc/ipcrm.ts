import { IPC_PRIVATE } from '../../../assembly/shared/constants.js';
import { EPERM } from '../../../assembly/shared/errno.js';
import { strerror } from '../../common/errors.js';
import { printable } from '../../common/text.js';
import type { Command } from '../command.js';
import { type Options, type Parsed, parseOptions, refuseOperands } from '../options.js';
import { CommandError, misuse, print, report } from '../output.js';
import { STATE_OPTION, stateFrom } from '../state/option.js';
import { act } from '../state/session.js';
import type { KindName, Removal } from './actions.js';
import { parseId, parseKey } from './numbers.js';

const OPTIONS = {
  'shmem-id': { short: 'm', value: 'ID', help: 'remove the segment with this id' },
  'shmem-key': { short: 'M', value: 'KEY', help: 'remove the segment with this key' },
  'queue-id': { short: 'q', value: 'ID', help: 'remove the queue with this id' },
  'queue-key': { short: 'Q', value: 'KEY', help: 'remove the queue with this key' },
  'semaphore-id': { short: 's', value: 'ID', help: 'remove the set with this id' },
  'semaphore-key': { short: 'S', value: 'KEY', help: 'remove the set with this key' },
  'posix-shmem': { value: 'NAME', help: 'remove the shared memory object with this name' },
  'posix-semaphore': { value: 'NAME', help: 'remove the POSIX semaphore with this name' },
  all: { short: 'a', value: 'shm|msg|sem', optional: true, help: 'remove all that System V has, or all of one kind' },
  verbose: { short: 'v', help: 'name each object that a later option removes' },
  ...STATE_OPTION,
} satisfies Options;

/** In the order in which `--all` takes them. */
const KINDS = {
  shm: { option: 'shmem', title: 'shared memory segment' },
  sem: { option: 'semaphore', title: 'semaphore' },
  msg: { option: 'queue', title: 'message queue' },
};
const KIND_NAMES = Object.keys(KINDS) as KindName[];

interface Step extends Removal {
  /** The id or key as it was typed. */
  text?: string;
  verbose?: boolean;
  /** An operand of the old form that is no number. */
  malformed?: boolean;
}

function stepsFromOptions({ options, operands }: Parsed<keyof typeof OPTIONS>): Step[] {
  refuseOperands(operands);
  let verbose = false;
  const later: Step[] = [];
  const steps = options.flatMap(([name, text, given]): Step[] => {
    verbose ||= name === 'verbose';
    if (name === 'all') {
      const kinds = KIND_NAMES.filter((kind) => !given || kind === text);
      if (kinds.length === 0) throw new CommandError(`unknown argument: ${text}`);
      later.push(...kinds.map((kind) => ({ kind, verbose })));
    }
    const kind = KIND_NAMES.find((candidate) => name.startsWith(KINDS[candidate].option));
    if (!kind) return [];
    return [
      { kind, text, verbose, ...(name.endsWith('-key') ? { key: parseKey(text) } : { id: parseId(text, 'argument') }) },
    ];
  });
  return [...steps, ...later];
}

function stepsFromIds(kind: KindName, ids: string[]): Step[] {
  if (ids.length === 0) throw misuse('not enough arguments');
  return ids.map((text) =>
    /^[+-]?\d+$/.test(text) ? { kind, id: Number(text) } : { kind, id: -1, text, malformed: true },
  );
}

/** Prints what a step did, and returns its complaints. util-linux gives the id in one, even where it says `key`. */
function tell({ kind, key, text, verbose, malformed }: Step, outcomes: [id: number, errno: number][]): string[] {
  if (malformed) return [`invalid id: ${text}`];
  if (key !== undefined && outcomes.length === 0)
    return [`${key === IPC_PRIVATE ? 'illegal' : 'invalid'} key (${text})`];
  return outcomes.flatMap(([id, errno]) => {
    if (verbose) print(`removing ${KINDS[kind].title} id \`${id}'`);
    return errno
      ? [`${errno === EPERM ? 'permission denied for' : 'invalid'} ${key === undefined ? 'id' : 'key'} (${id})`]
      : [];
  });
}

/** Removes the named objects, and returns the complaints. */
async function unlinkAll(
  file: string | undefined,
  options: Parsed<keyof typeof OPTIONS>['options'],
): Promise<string[]> {
  const isVerbose = options.some(([option]) => option === 'verbose');
  const objects = options.flatMap(([option, name]) =>
    option.startsWith('posix-') ? [{ name, isSemaphore: option === 'posix-semaphore' }] : [],
  );
  const errnos = objects.length > 0 ? await act(file, 'unlink', objects) : [];
  return objects.flatMap(({ name, isSemaphore }, i) => {
    if (isVerbose) print(`removing POSIX ${isSemaphore ? 'semaphore' : 'shared memory'} \`${printable(name)}'`);
    return errnos[i] ? [`cannot remove \`${name}': ${strerror(errnos[i])}`] : [];
  });
}

export const ipcrm: Command = {
  summary: 'remove segments, semaphore sets, queues and named objects',
  usage: ['[OPTIONS]', 'shm|msg|sem ID...'],
  options: OPTIONS,
  async run(args, state) {
    const { options, operands } = parseOptions(OPTIONS, args);
    const oldForm = KIND_NAMES.find((kind) => kind === operands[0] && options.every(([name]) => name === 'state'));
    const steps = oldForm ? stepsFromIds(oldForm, operands.slice(1)) : stepsFromOptions({ options, operands });
    const file = stateFrom(options, state);
    const outcomes = await act(
      file,
      'remove',
      steps.map(({ kind, id, key }) => ({ kind, id, key })),
    );
    const complaints = [...steps.flatMap((step, i) => tell(step, outcomes[i])), ...(await unlinkAll(file, options))];
    for (const complaint of complaints) report(`ipcrm: ${complaint}`);
    if (complaints.length > 0) return 1;
    if (oldForm) print('resource(s) deleted');
    return 0;
  },
};
