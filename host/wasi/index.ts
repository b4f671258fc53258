export type * from '../common/ambient.js';

export { isSegmentationFault, type SegmentationFault } from './accessors.js';
export { ModuleError, type ModuleErrorCode } from './module-error.js';
export { compile, instantiate, type InstantiateOptions, type ModuleBytes, rewrite } from './program.js';
