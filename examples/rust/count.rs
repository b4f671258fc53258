//! Counts beside count.c. Without `+atomics`, Rust compiles an atomic to a plain access, which loses updates.
//!
//!     rustc --target wasm32-wasi -C target-feature=+atomics count.rs
//!     npx sysvipc run count.c : count.wasm

use std::io::Error;
use std::sync::atomic::{AtomicU32, Ordering};

#[link(wasm_import_module = "sysvipc")]
extern "C" {
    fn shmget(key: i32, size: usize, flags: i32) -> i32;
    fn shmat(id: i32, address: usize, flags: i32) -> i32;
    fn semget(key: i32, count: i32, flags: i32) -> i32;
    fn semop(id: i32, operations: *const Sembuf, count: usize) -> i32;
}

const KEY: i32 = 0x5eed;
const CREATE: i32 = 0o1600;
const LOCK: u16 = 0;
const FINISHED: u16 = 1;

#[repr(C)]
struct Sembuf {
    number: u16,
    amount: i16,
    flags: i16,
}

#[repr(C)]
struct Counters {
    atomic: AtomicU32,
    locked: u32,
}

/// A result from -4095 to -1 is a negated errno. An address in a segment is below that.
fn checked(result: i32) -> Result<i32, Error> {
    match result {
        -4095..=-1 => Err(Error::from_raw_os_error(-result)),
        _ => Ok(result),
    }
}

fn change(set: i32, number: u16, amount: i16) -> Result<i32, Error> {
    checked(unsafe { semop(set, &Sembuf { number, amount, flags: 0 }, 1) })
}

fn main() -> Result<(), Error> {
    let segment = checked(unsafe { shmget(KEY, std::mem::size_of::<Counters>(), CREATE) })?;
    let counters = checked(unsafe { shmat(segment, 0, 0) })? as *mut Counters;
    let set = checked(unsafe { semget(KEY, 2, CREATE) })?;

    for _ in 0..1_000_000 {
        unsafe { &(*counters).atomic }.fetch_add(1, Ordering::SeqCst);
    }
    for _ in 0..10_000 {
        change(set, LOCK, -1)?;
        unsafe { (*counters).locked += 1 };
        change(set, LOCK, 1)?;
    }
    change(set, FINISHED, 1).map(drop)
}
