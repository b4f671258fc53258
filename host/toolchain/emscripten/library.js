// For `emcc --js-library`. It tells the linker that our imports exist, and adds a few lines to the program's script.
// host/emscripten/connect.ts and thread.ts are the other side, and must go on serving the scripts of earlier releases.

/* global mergeInto, LibraryManager, Module, PThread, ENVIRONMENT_IS_NODE, ENVIRONMENT_IS_PTHREAD */
/* global addRunDependency, removeRunDependency, ABORT, USE_PTHREADS, PTHREADS, _malloc, _free */
/* global quit_:writable -- the script reads it. */ // eslint-disable-line @typescript-eslint/no-unused-vars

/** Returns the error to throw. Workers that were never started would keep Node alive. */
function sysvipcUnknown(what) {
  if (!ENVIRONMENT_IS_PTHREAD) {
    PThread.terminateAllThreads();
    Module['sysvipc']['end']();
  }
  return new Error('sysvipc-wasm does not know how this version of Emscripten starts threads: ' + what);
}

/** The name of the first field of a message that passes `test`. */
function sysvipcField(message, test) {
  return Object.keys(message || {}).find(function (name) {
    return message[name] && test(message[name]);
  });
}

/** In a worker, which gets a "welcome" in place of the module. It has to join the kernel before it links anything. */
function sysvipcStartWorker() {
  function join(welcome, imports, then) {
    Function(welcome['source'])();
    globalThis['sysvipcJoinProcess'](Module, welcome, imports)
      .then(then)
      .catch(function (error) {
        // As an error of the worker, which Emscripten reports.
        setTimeout(function () {
          throw error;
        });
      });
  }

  // Up to 3.1.57, a script of its own has received the module before this one runs.
  var received = (Object.getOwnPropertyDescriptor(Module, 'wasmModule') || {}).value;
  if (received) {
    Module['instantiateWasm'] = function (imports, receive) {
      addRunDependency('sysvipc');
      join(received, imports, function (instance) {
        receive(instance, received['module']);
        removeRunDependency('sysvipc');
      });
      return {};
    };
    return;
  }

  var handle = self.onmessage;
  var events = [];
  if (!handle) throw sysvipcUnknown('its workers have no handler for messages');
  self.onmessage = function (event) {
    if (events.push(event) > 1) return;
    var field = sysvipcField(event.data, function (value) {
      return value['ticket'];
    });
    if (!field) throw sysvipcUnknown("a worker's first message did not pass through connect");
    var welcome = event.data[field];
    event.data[field] = welcome['module'];
    join(welcome, undefined, function () {
      self.onmessage = handle;
      events.forEach(function (each) {
        self.onmessage(each);
      });
    });
  };
}

/** In the main thread. Returns the list of workers, which grows. */
function sysvipcWatchWorkers(connection) {
  var workers = [];
  if (typeof PThread == 'undefined') return workers;
  var load = PThread.loadWasmModuleToWorker;
  if (!load) throw sysvipcUnknown('it has no PThread.loadWasmModuleToWorker');
  PThread.loadWasmModuleToWorker = function (worker, onLoaded) {
    workers.push(worker);
    var post = worker.postMessage;
    worker.postMessage = function (message) {
      delete worker.postMessage;
      var field = sysvipcField(message, function (value) {
        return value instanceof WebAssembly.Module;
      });
      if (!field) throw sysvipcUnknown("a worker's first message has no module");
      message[field] = connection['welcome'](worker, message[field]);
      post.call(worker, message);
    };
    return load.call(PThread, worker, onLoaded);
  };
  return workers;
}

/** Runs before the module is instantiated. */
function sysvipcHooks() {
  if (typeof ENVIRONMENT_IS_PTHREAD != 'undefined' && ENVIRONMENT_IS_PTHREAD) return sysvipcStartWorker();
  var connection = Module['sysvipc'];
  if (!connection) return;
  // A current Emscripten does not call it as a method.
  Module['instantiateWasm'] = Module['instantiateWasm'].bind(Module);
  // The optimiser removes the exports that the script does not mention.
  connection['exports'] = function () {
    return [_malloc, _free];
  };

  // Emscripten would end all of Node with the program, and with it the kernel's other processes.
  var quit = (Object.getOwnPropertyDescriptor(Module, 'quit') || {}).value;
  var workers = sysvipcWatchWorkers(connection);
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
}

var sysvipcHasThreads = typeof PTHREADS != 'undefined' ? PTHREADS : typeof USE_PTHREADS != 'undefined' && USE_PTHREADS;
var sysvipcLibrary = {
  $sysvipcUnknown: sysvipcUnknown,
  $sysvipcField: sysvipcField,
  $sysvipcStartWorker: sysvipcStartWorker,
  $sysvipcWatchWorkers: sysvipcWatchWorkers,
  $sysvipcHooks: sysvipcHooks,
  $sysvipcHooks__deps: ['$sysvipcUnknown', '$sysvipcField', '$sysvipcStartWorker', '$sysvipcWatchWorkers']
    .concat(['malloc', 'free'])
    .concat(sysvipcHasThreads ? ['$PThread'] : []),
  $sysvipcHooks__postset: 'sysvipcHooks();',
};
// These are imported from the module `sysvipc`, which `connect` provides, so their bodies are never used.
[
  'shmget shmat shmdt shmctl semget semop semtimedop semctl msgget msgsnd msgrcv msgctl',
  'getpid getuid geteuid getgid getegid shm_open shm_unlink memfd_create object_stat mmap2 futex munmap mprotect',
  'spawn clone exec exit interrupt get_credentials set_credentials unshare setns read_proc write_proc forward start poll wait'.replace(
    /\w+/g,
    'guest_$&',
  ),
  'shm_open shm_unlink memfd_create dup close fstat fchmod add_seals ftruncate pread pwrite mmap follow_resizes'.replace(
    /\w+/g,
    'guest_$&',
  ),
]
  .join(' ')
  .split(' ')
  .forEach(function (name) {
    sysvipcLibrary[name] = function () {};
    sysvipcLibrary[name + '__deps'] = ['$sysvipcHooks'];
  });
mergeInto(LibraryManager.library, sysvipcLibrary);
