// The structs of `poll_oneoff`: the size of each, and the offsets of its fields.

export const SUBSCRIPTION = { size: 48, tag: 8, subject: 16, timeout: 24, flags: 40 };
export const EVENT = { size: 32, error: 8, tag: 10, bytes: 16, flags: 24 };
