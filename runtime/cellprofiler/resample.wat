;; The loops of resample.ts, over one line of f64.
(module
  (import "work" "memory" (memory 1))

  ;; Filters from the first place to `last` and back, which turns samples into B-spline coefficients.
  ;; The first place has its result of the way out already.
  (func (export "filter") (param $line i32) (param $last i32) (param $pole f64)
    (local $at i32) (local $value f64)
    (local.set $last (i32.add (local.get $line) (i32.shl (local.get $last) (i32.const 3))))
    (local.set $value (f64.load (local.tee $at (local.get $line))))
    (loop $out
      (local.set $at (i32.add (local.get $at) (i32.const 8)))
      (f64.store (local.get $at) (local.tee $value
        (f64.add (f64.mul (f64.const 6) (f64.load (local.get $at))) (f64.mul (local.get $pole) (local.get $value)))))
      (br_if $out (i32.lt_u (local.get $at) (local.get $last))))
    (f64.store (local.get $at) (local.tee $value (f64.div
      (f64.mul (local.get $pole)
        (f64.add (f64.mul (local.get $pole) (f64.load (i32.sub (local.get $at) (i32.const 8)))) (local.get $value)))
      (f64.sub (f64.mul (local.get $pole) (local.get $pole)) (f64.const 1)))))
    (loop $back
      (local.set $at (i32.sub (local.get $at) (i32.const 8)))
      (f64.store (local.get $at)
        (local.tee $value (f64.mul (local.get $pole) (f64.sub (local.get $value) (f64.load (local.get $at))))))
      (br_if $back (i32.gt_u (local.get $at) (local.get $line)))))

  ;; Writes `count` sums, `step` bytes apart, each of four `weights` times the places at four `taps`,
  ;; which are i32 offsets in bytes.
  (func (export "sample") (param $line i32) (param $taps i32) (param $weights i32) (param $count i32) (param $into i32) (param $step i32)
    (loop $sums
      (f64.store (local.get $into) (f64.add (f64.add (f64.add
        (f64.mul (f64.load (local.get $weights)) (f64.load (i32.add (local.get $line) (i32.load (local.get $taps)))))
        (f64.mul (f64.load offset=8 (local.get $weights)) (f64.load (i32.add (local.get $line) (i32.load offset=4 (local.get $taps))))))
        (f64.mul (f64.load offset=16 (local.get $weights)) (f64.load (i32.add (local.get $line) (i32.load offset=8 (local.get $taps))))))
        (f64.mul (f64.load offset=24 (local.get $weights)) (f64.load (i32.add (local.get $line) (i32.load offset=12 (local.get $taps)))))))
      (local.set $taps (i32.add (local.get $taps) (i32.const 16)))
      (local.set $weights (i32.add (local.get $weights) (i32.const 32)))
      (local.set $into (i32.add (local.get $into) (local.get $step)))
      (br_if $sums (i32.gt_s (local.tee $count (i32.sub (local.get $count) (i32.const 1))) (i32.const 0))))))
