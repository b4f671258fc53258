// Starting the workers' threads. That is most of the time that a short program takes, so one can be started ahead.

import { startThread } from '../../common/platform.js';

/** Embedded by the build: guest/worker.ts and all that it imports. */
declare const WORKER_SOURCE: string;

let ahead: ReturnType<typeof startThread> | undefined;

/** It keeps the process alive only once it is taken. */
export function startThreadAhead(): void {
  ahead ??= startThread(WORKER_SOURCE).then((thread) => ('unref' in thread && thread.unref(), thread));
}

export async function takeThread(): ReturnType<typeof startThread> {
  const taken = ahead ?? startThread(WORKER_SOURCE);
  ahead = undefined;
  const thread = await taken;
  if ('ref' in thread) thread.ref();
  return thread;
}
