// What a module with resumable frames needs from its host, and gives it.

/**
 * A global. While it is not 0, frames save themselves as their calls return, and restore themselves when they are called.
 * It then says whose frame was saved last: `FORK_ITSELF`, or `frameOf` a function.
 */
export const STATE_EXPORT = 'sysvipc:state';
export const FORK_ITSELF = 1;
export const frameOf = (index: number): number => index + 2;

/** Imports that push a word on a list, and pop it again. The list takes none of the program's memory. */
export const SAVE_IMPORT = 'sysvipc:save';
export const RESTORE_IMPORT = 'sysvipc:restore';
