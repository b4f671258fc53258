export type * from '../common/ambient.js';

export { isSegmentationFault, type SegmentationFault } from '../link/accessors.js';
export { ModuleError, type ModuleErrorCode } from '../binary/module-error.js';
export { compile, type CompileOptions, type ModuleBytes, rewrite } from '../link/compile.js';
export type { InstantiateOptions } from '../link/program.js';
export { instantiate } from './instantiate.js';
