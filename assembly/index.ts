export { boot } from './boot';
export * from './calls/kernel';
export * from './calls/process';
export * from './calls/shm';
export { describeLimits, describeUsage, narrowStatIds } from './shm/stat';
export { isUnused, joinThread } from './sync/threads';
