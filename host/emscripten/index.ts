export type * from '../common/ambient.js';

export { ModuleError, type ModuleErrorCode } from '../binary/module-error.js';
export { isSegmentationFault, type SegmentationFault } from '../load/accessors.js';
export { compile, type CompileOptions, type ModuleBytes } from '../load/compile.js';
export { connect, type ConnectOptions, type FactoryOptions } from './connect.js';
export type { Pointers } from './pointers.js';
