// What a subcommand is.

import type { Options } from './options.js';

/** An exit status, or the signal that the command should die of. */
export type Ending = number | NodeJS.Signals;

export interface Command {
  /** One line for the list of commands. */
  readonly summary: string;
  /** What follows the command's name, a line for each form. */
  readonly usage: readonly string[];
  readonly options: Options;

  /** More lines for `--help`. */
  readonly notes?: readonly string[];
  /** `state` is the state file that was named before the command, or in the environment. */
  run(args: string[], state: string | undefined): Promise<Ending>;
}
