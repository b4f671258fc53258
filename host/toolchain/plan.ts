// What clang's driver prints when `-###` asks what it would do.

/** The lines by which it says who it is. */
const BANNER =
  /^(.*clang version|Target:|Thread model:|InstalledDir:|Build config:|Configuration file:| \(in-process\)|$)/;

export interface Plan {
  /** Each is a command and its arguments. */
  steps: string[][];
  /** Its warnings and errors. */
  remarks: string[];
}

export function planIn(text: string): Plan {
  const lines = text.split(/\r?\n/);
  const wordsOf = (line: string): string[] =>
    [...line.matchAll(/"((?:[^"\\]|\\.)*)"/g)].map(([, word]) => word.replace(/\\(.)/g, '$1'));
  return {
    steps: lines.filter((line) => line.startsWith(' "')).map(wordsOf),
    remarks: lines.filter((line) => !line.startsWith(' "') && !BANNER.test(line)),
  };
}
