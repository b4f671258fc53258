// The order of the layers, which docs/architecture.md draws. Folders on one line never import each other.

const LAYERS = {
  assembly: [
    'shared',
    'store',
    'sync',
    'user',
    'mm',
    'ipc',
    'shm sem msg shmem',
    'map futex',
    'task',
    'inspect snapshot',
    'calls',
  ],
  host: [
    'common',
    'module',
    'abi proc snapshot',
    'kernel',
    'objects',
    'binary',
    'passes',
    'load',
    'wasi emscripten',
    'files',
    'run',
    'toolchain bench',
    'cli playground',
  ],
};

const downwards = Object.entries(LAYERS).flatMap(([top, lines]) =>
  lines.flatMap((line, level) =>
    line.split(' ').map((folder) => ({
      name: `layer-of-${top}-${folder}`,
      from: { path: `^${top}/${folder}/` },
      to: {
        path: `^${top}/`,
        pathNot: `^${top}/(${[...lines.slice(0, level), folder].join('|').replaceAll(' ', '|')})/`,
      },
    })),
  ),
);

const rules = [
  ...downwards,
  {
    name: 'file-outside-the-layers',
    from: {},
    to: {
      path: '^(assembly|host)/',
      pathNot: Object.entries(LAYERS).map(
        ([top, lines]) => `^${top}/(index\\.ts|(${lines.join('|').replaceAll(' ', '|')})/)`,
      ),
    },
  },
  { name: 'circle', from: {}, to: { circular: true } },
  { name: 'kernel-needs-no-host', from: { path: '^assembly/' }, to: { pathNot: '^assembly/' } },
  { name: 'package-needs-no-bench', from: { path: '^host/' }, to: { path: '^bench/' } },
  { name: 'host-sees-only-shared', from: { path: '^host/' }, to: { path: '^assembly/', pathNot: '^assembly/shared/' } },
  { name: 'unresolved', from: {}, to: { couldNotResolve: true } },
];

export default {
  forbidden: rules.map((rule) => ({ ...rule, severity: 'error' })),
  options: {
    tsPreCompilationDeps: true,
    doNotFollow: { path: '^(node_modules|bench|examples)/' },
    enhancedResolveOptions: { exportsFields: ['exports'], conditionNames: ['import', 'node', 'default'] },
  },
};
