import { setTimeout as sleep } from 'node:timers/promises';
import { isatty } from 'node:tty';
import { strerror } from '../../common/errors.js';
import type { Command } from '../command.js';
import { type Options, type Parsed, parseOptions } from '../options.js';
import { CommandError, misuse, print, printAll, report } from '../output.js';
import { STATE_OPTION, stateFrom } from '../state/option.js';
import { act } from '../state/session.js';
import type { Survey } from './actions.js';
import type { Format, Unit } from './layout.js';
import { parseId } from './numbers.js';
import { posixTables } from './posix-text.js';
import { QUEUE_TEXT } from './queue-text.js';
import { SEGMENT_TEXT } from './segment-text.js';
import { SET_TEXT } from './set-text.js';

const OPTIONS = {
  shmems: { short: 'm', help: 'show shared memory segments' },
  queues: { short: 'q', help: 'show message queues' },
  semaphores: { short: 's', help: 'show semaphore sets' },
  all: { short: 'a', help: 'show all three (default: segments, and the others if there are any)' },
  posix: { help: 'show the named shared memory objects and POSIX semaphores' },
  id: { short: 'i', value: 'ID', help: 'describe one segment, or with -q or -s one queue or set' },
  time: { short: 't', help: 'show the times of the last operations and change' },
  pid: { short: 'p', abbreviation: 'p', help: 'show the pids of the creator and the last users' },
  creator: { short: 'c', help: 'show creators and owners' },
  limits: { short: 'l', help: 'show the limits' },
  summary: { short: 'u', help: 'show the totals' },
  human: { help: 'show sizes with a unit' },
  bytes: { short: 'b', help: 'show sizes in bytes' },
  json: { short: 'J', help: 'print JSON' },
  watch: { short: 'w', help: 'show it again whenever it changes, until q or Ctrl-C' },
  ...STATE_OPTION,
} satisfies Options;

/** In util-linux's order, each with its parts of a `Survey`. */
const KINDS = [
  { option: 'queues', list: 'queues', limits: 'queueLimits', summary: 'queueSummary', text: QUEUE_TEXT },
  { option: 'shmems', list: 'segments', limits: 'limits', summary: 'summary', text: SEGMENT_TEXT },
  { option: 'semaphores', list: 'semaphores', limits: 'semaphoreLimits', summary: 'semaphoreSummary', text: SET_TEXT },
] as const;

type ShownKind = (typeof KINDS)[number];

interface View {
  /** Empty if none was named. */
  kinds: ShownKind[];
  id: number | undefined;
  format: Format;
  unit: Unit;
  json: boolean;
  posix: boolean;
}

function viewFrom(options: Parsed<keyof typeof OPTIONS>['options']): View {
  const last = <T extends string>(...names: T[]): T | undefined =>
    options.map(([name]) => name as T).findLast((name) => names.includes(name));
  const id = options.flatMap(([name, text]) => (name === 'id' ? [parseId(text, 'id argument')] : [])).pop();
  const kinds = KINDS.filter(({ option }) => last(option) ?? (id === undefined && last('all')));
  if (id !== undefined && kinds.length > 1)
    throw new CommandError('when using an ID, a single resource must be specified');
  const format = last('time', 'pid', 'creator', 'limits', 'summary') ?? 'list';
  const [json, posix] = [last('json') !== undefined, last('posix') !== undefined];
  if (posix && (id !== undefined || format !== 'list'))
    throw misuse(`--posix has only one list, so it does not go with --${id === undefined ? format : 'id'}`);
  return { kinds, id, format, unit: last('human', 'bytes') ?? 'default', json, posix };
}

function detailLines(survey: Survey, { kinds: [{ list, text } = KINDS[1]], id, unit, json }: View): string[] {
  const found = survey[list].filter((stat) => stat.id === id);
  // util-linux exits with 0 even so.
  if (found.length === 0) report(`ipcs: id ${id} not found`);
  else if (typeof survey.members === 'number')
    throw new CommandError(`semctl(GETVAL) failed: ${strerror(survey.members)}`);
  const shown = list === 'semaphores' ? found.map((set) => ({ ...set, members: survey.members })) : found;
  if (json) return [JSON.stringify({ [list]: shown }, null, 2)];
  return shown.flatMap((stat) => text.detail(stat as never, unit));
}

function linesOf(survey: Survey, view: View): string[] {
  const { id, format, unit, json, posix } = view;
  if (id !== undefined) return detailLines(survey, view);
  const isDefault = view.kinds.length === 0 && !posix;
  const kinds = isDefault ? KINDS.filter(({ list }) => list === 'segments' || survey[list].length > 0) : view.kinds;
  const tables = [
    ...kinds.map(({ text }) => text.overview(survey, format, unit)),
    ...(posix ? posixTables(survey, unit) : []),
  ];
  if (!json) return ['', ...tables.flatMap((lines) => [...lines, ''])];
  const parts = [
    ...kinds.map((kind) => kind[format === 'limits' || format === 'summary' ? format : 'list']),
    ...(posix ? ['posix' as const] : []),
  ];
  return [JSON.stringify(Object.fromEntries(parts.map((part) => [part, survey[part]])), null, 2)];
}

const WATCH_MILLISECONDS = 200;
const CLEAR_SCREEN = '\x1b[H\x1b[2J';

const CTRL_C = 3;

/** Calls `leave` when q is typed. Returns a function that gives the terminal back. */
function listenForQ(leave: () => void): () => void {
  // In the background, reading the terminal would stop the command.
  if (isatty(0) && !isatty(1)) return () => undefined;
  const { stdin } = process;
  const setRaw = (raw: boolean): unknown => stdin.isTTY && stdin.setRawMode(raw);
  setRaw(true);
  stdin
    .on('error', () => undefined)
    .on('data', (keys: Buffer) => {
      if (/q/i.test(String(keys))) leave();
      // A raw terminal sends no signals.
      if (stdin.isTTY && keys.includes(CTRL_C)) process.kill(process.pid, 'SIGINT');
    });
  return () => (setRaw(false), void stdin.destroy());
}

async function watch(look: () => Promise<Survey>, view: View, isOver: () => boolean): Promise<void> {
  for (let shown = '', seen = ''; !seen || !isOver(); await sleep(WATCH_MILLISECONDS)) {
    const survey = await look();
    if (seen === (seen = JSON.stringify(survey))) continue;
    const text = linesOf(survey, view).join('\n');
    if (text !== shown) print((isatty(1) ? CLEAR_SCREEN : '') + (shown = text));
  }
}

export const ipcs: Command = {
  summary: 'show segments, semaphore sets, queues and named objects',
  usage: ['[OPTIONS]'],
  options: OPTIONS,
  async run(args, state) {
    const { options } = parseOptions(OPTIONS, args);
    const view = viewFrom(options);
    const set = view.kinds[0]?.list === 'semaphores' ? view.id : undefined;
    const file = stateFrom(options, state);
    const look = (): Promise<Survey> => act(file, 'survey', { set });
    if (options.some(([name]) => name === 'watch')) {
      if (file === undefined) throw misuse('--watch needs a state file: --state FILE');
      let isOver = false;
      const stopListening = listenForQ(() => (isOver = true));
      await watch(look, view, () => isOver).finally(stopListening);
      return 0;
    }
    printAll(linesOf(await look(), view));
    return 0;
  },
};
