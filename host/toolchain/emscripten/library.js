// For `emcc --js-library`. It tells the linker that the System V calls exist, and adds a few lines to the program's script.

/* global mergeInto, LibraryManager, Module, PThread, ENVIRONMENT_IS_NODE, ENVIRONMENT_IS_PTHREAD */
/* global addRunDependency, removeRunDependency, ABORT, USE_PTHREADS */
/* global quit_:writable -- the script reads it. */ // eslint-disable-line @typescript-eslint/no-unused-vars

/** Becomes part of the script, and runs before the module is instantiated. */
function sysvipcHooks() {
  var isThread = typeof ENVIRONMENT_IS_PTHREAD != 'undefined' && ENVIRONMENT_IS_PTHREAD;
  var connection = Module['sysvipc'];
  if (isThread) {
    var welcome = Module['wasmModule'];
    Module['instantiateWasm'] = function (imports, receive) {
      addRunDependency('sysvipc');
      Function(welcome['source'])();
      globalThis['sysvipcJoinProcess'](Module, welcome, imports)
        .then(function (instance) {
          receive(instance, welcome['module']);
          removeRunDependency('sysvipc');
        })
        .catch(function (error) {
          // As an error of the worker, which Emscripten reports.
          setTimeout(function () {
            throw error;
          });
        });
      return {};
    };
  }
  if (isThread || !connection) return;

  // Emscripten would end all of Node with the program, and with it the kernel's other processes.
  var quit = (Object.getOwnPropertyDescriptor(Module, 'quit') || {}).value;
  var workers = [];
  quit_ = function (status, thrown) {
    if (ABORT || (thrown && thrown.name != 'ExitStatus')) {
      if (typeof PThread != 'undefined') PThread.terminateAllThreads();
      // Their last messages would reach a runtime that has exited.
      workers.forEach(function (worker) {
        worker.onmessage = function () {};
      });
      connection['end']();
    }
    if (quit) return quit(status, thrown);
    if (ENVIRONMENT_IS_NODE) process['exitCode'] = status;
    throw thrown;
  };

  if (typeof PThread == 'undefined') return;
  var load = PThread.loadWasmModuleToWorker;
  PThread.loadWasmModuleToWorker = function (worker, onLoaded) {
    workers.push(worker);
    var post = worker.postMessage;
    worker.postMessage = function (message) {
      delete worker.postMessage;
      message['wasmModule'] = connection['welcome'](worker, message['wasmModule']);
      post.call(worker, message);
    };
    return load.call(PThread, worker, onLoaded);
  };
}

var sysvipcLibrary = {
  $sysvipcHooks: sysvipcHooks,
  $sysvipcHooks__deps: typeof USE_PTHREADS != 'undefined' && USE_PTHREADS ? ['$PThread'] : [],
  $sysvipcHooks__postset: 'sysvipcHooks();',
};
// The calls are imported from the module `sysvipc`, which `connect` provides, so these are never used.
var sysvipcCalls = 'shmget shmat shmdt shmctl semget semop semtimedop semctl msgget msgsnd msgrcv msgctl';
var sysvipcOthers = 'getpid getuid geteuid getgid getegid shm_open shm_unlink memfd_create object_stat mmap2 futex';
(sysvipcCalls + ' ' + sysvipcOthers + ' munmap mprotect').split(' ').forEach(function (name) {
  sysvipcLibrary[name] = function () {};
  sysvipcLibrary[name + '__deps'] = ['$sysvipcHooks'];
});
mergeInto(LibraryManager.library, sysvipcLibrary);
