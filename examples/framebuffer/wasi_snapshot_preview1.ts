// AssemblyScript takes the name of the import module from the name of this file.

export declare function clock_time_get(clock: i32, precision: i64, time: usize): i32;
export declare function poll_oneoff(subscriptions: usize, events: usize, count: i32, ready: usize): i32;
