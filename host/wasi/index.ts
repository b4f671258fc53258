export type * from '../common/ambient.js';

export { isSegmentationFault, type SegmentationFault } from '../load/accessors.js';
export { ModuleError, type ModuleErrorCode } from '../binary/module-error.js';
export { compile, type CompileOptions, type ModuleBytes, rewrite } from '../load/compile.js';
export type { InstantiateOptions } from '../load/program.js';
export { instantiate } from './instantiate.js';
