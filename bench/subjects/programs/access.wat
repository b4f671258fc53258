;; Loops for timing accesses. Each walks round 64 KiB from $base.
(module
  (memory (export "memory") 40)

  (func (export "load") (param $base i32) (param $count i32) (result i32) (local $sum i32)
    (loop $next
      (local.set $sum
        (i32.add
          (local.get $sum)
          (i32.load (i32.add (local.get $base) (i32.and (i32.shl (local.get $count) (i32.const 2)) (i32.const 0xfffc))))))
      (br_if $next (local.tee $count (i32.sub (local.get $count) (i32.const 1)))))
    (local.get $sum))

  (func (export "store") (param $base i32) (param $count i32)
    (loop $next
      (i32.store
        (i32.add (local.get $base) (i32.and (i32.shl (local.get $count) (i32.const 2)) (i32.const 0xfffc)))
        (local.get $count))
      (br_if $next (local.tee $count (i32.sub (local.get $count) (i32.const 1))))))

  (func (export "add") (param $base i32) (param $count i32)
    (loop $next
      (drop
        (i32.atomic.rmw.add
          (i32.add (local.get $base) (i32.and (i32.shl (local.get $count) (i32.const 2)) (i32.const 0xfffc)))
          (i32.const 1)))
      (br_if $next (local.tee $count (i32.sub (local.get $count) (i32.const 1))))))

  (func (export "copy") (param $to i32) (param $from i32) (param $length i32) (param $count i32)
    (loop $next
      (memory.copy (local.get $to) (local.get $from) (local.get $length))
      (br_if $next (local.tee $count (i32.sub (local.get $count) (i32.const 1)))))))
