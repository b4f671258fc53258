// What a run says on standard error. A terminal gets one line that is rewritten; a log gets a line for each step.

const { stderr } = process;
const CLEAR_LINE = stderr.isTTY ? '\r\x1b[K' : '';

export function progress(step: string): void {
  stderr.write(`${CLEAR_LINE}[${Math.round(process.uptime())} s] ${step}${stderr.isTTY ? '' : '\n'}`);
}

export function endProgress(): void {
  stderr.write(CLEAR_LINE);
}

export function notice(text: string): void {
  stderr.write(`${CLEAR_LINE}${text}\n`);
}
