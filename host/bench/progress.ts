// What a run says on standard error. A terminal gets a bar that is rewritten; a log gets a line for each step.

const { stderr } = process;
const CLEAR_LINE = stderr.isTTY ? '\r\x1b[K' : '';
const BAR_WIDTH = 24;

export class Progress {
  #done = 0;

  constructor(private readonly steps: number) {}

  /** Comes before each step. */
  step(name: string): void {
    const bar = '#'.repeat(Math.round((BAR_WIDTH * this.#done++) / this.steps)).padEnd(BAR_WIDTH, '.');
    const line = `[${bar}] ${Math.round(process.uptime())} s, ${name}`;
    stderr.write(stderr.isTTY ? CLEAR_LINE + line.slice(0, stderr.columns - 1 || undefined) : `${line}\n`);
  }

  end(): void {
    stderr.write(CLEAR_LINE);
  }
}

export function notice(text: string): void {
  stderr.write(`${CLEAR_LINE}${text}\n`);
}
