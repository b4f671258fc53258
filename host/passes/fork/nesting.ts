// Recursion over blocks without the engine's stack, since a `switch` nests one block for each of its cases.

/** It yields a nested task in place of calling it, and gets that one's result. */
export type Task<T> = Generator<Task<T>, T, T>;

export function complete<T>(task: Task<T>): T {
  let result = undefined as T;
  for (const open = [task]; open.length > 0;) {
    const step = open[open.length - 1].next(result);
    if (!step.done) open.push(step.value);
    else if (open.pop()) result = step.value;
  }
  return result;
}
