export type * from '../common/ambient.js';

export { isSegmentationFault, type SegmentationFault } from './accessors.js';
export { ModuleError, type ModuleErrorCode } from './module-error.js';
export { compile, type ModuleBytes, rewrite } from './compile.js';
export { instantiate, type InstantiateOptions } from './program.js';
