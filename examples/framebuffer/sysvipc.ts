// AssemblyScript takes the name of the import module from the name of this file.

export declare function shmget(key: i32, size: usize, flags: i32): i32;
export declare function shmat(id: i32, address: usize, flags: i32): usize;
