export { boot } from './boot';
export * from './calls/guest';
export * from './calls/kernel';
export * from './calls/process';
export * from './calls/shm';
export * from './calls/snapshot';
export { describeLimits, describeUsage, narrowStatIds, statInGeneral } from './shm/stat';
export { becomeThread, describeThread, isUnused, joinThread } from './sync/threads';
