// Starting the workers' threads. That is most of the time that a short program takes, so one can be started ahead.

import { startThread } from '../../common/platform.js';

/** Embedded by the build: guest/worker.ts and all that it imports. */
declare const WORKER_SOURCE: string;

/** Each mention of the source would be a copy of it in the bundle. */
const start = (): ReturnType<typeof startThread> => startThread(WORKER_SOURCE);

let ahead: ReturnType<typeof startThread> | undefined;

/** It keeps the process alive only once it is taken. */
export function startThreadAhead(): void {
  ahead ??= start().then((thread) => ('unref' in thread && thread.unref(), thread));
}

export async function takeThread(): ReturnType<typeof startThread> {
  const taken = ahead ?? start();
  ahead = undefined;
  const thread = await taken;
  if ('ref' in thread) thread.ref();
  return thread;
}
