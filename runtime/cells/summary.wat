;; Adds the sum, the least and the greatest pixel of runs to their objects' totals. summary.ts lays
;; out the memory. It may read up to 32 bytes past a run, and masks them off.
;;
;; Both functions take: the address of the first run's owner, and of the end of those owners; how far
;; on from an owner its start lies, which is also how far on from that its length lies; the address
;; that pixel 0 would have; and the address that object 0's totals, three f64, would have.
(module
  (memory (export "memory") 1)

  (func (export "whole")
    (param $run i32) (param $end i32) (param $gap i32) (param $pixels i32) (param $totals i32)
    (local $at i32) (local $left i32) (local $total i32) (local $lengths v128) (local $mask v128)
    (local $a v128) (local $b v128) (local $sum v128) (local $least v128) (local $most v128)
    (local $front v128) (local $back v128)
    (local.set $front (v128.const i16x8 0 1 2 3 4 5 6 7))
    (local.set $back (v128.const i16x8 8 9 10 11 12 13 14 15))
    (loop $runs
      (local.set $at (i32.add (local.get $run) (local.get $gap)))
      (local.set $left (i32.load (i32.add (local.get $at) (local.get $gap))))
      (local.set $at (i32.add (local.get $pixels) (i32.shl (i32.load (local.get $at)) (i32.const 1))))
      (local.set $total (i32.add (local.get $totals) (i32.mul (i32.load (local.get $run)) (i32.const 24))))
      ;; Sixteen pixels at a time, so that the row of a usual cell takes no branch.
      (loop $pieces
        (local.set $lengths (i16x8.splat
          (select (local.get $left) (i32.const 16) (i32.lt_u (local.get $left) (i32.const 16)))))
        ;; $least holds complements, so that it too is a maximum, and 0 stands for no pixel.
        (local.set $mask (i16x8.gt_s (local.get $lengths) (local.get $front)))
        (local.set $a (v128.and (local.get $mask) (v128.load (local.get $at))))
        (local.set $least (v128.xor (local.get $mask) (local.get $a)))
        (local.set $mask (i16x8.gt_s (local.get $lengths) (local.get $back)))
        (local.set $b (v128.and (local.get $mask) (v128.load offset=16 (local.get $at))))
        (local.set $least (i16x8.max_u (local.get $least) (v128.xor (local.get $mask) (local.get $b))))
        (local.set $most (i16x8.max_u (local.get $a) (local.get $b)))
        (local.set $sum (i32x4.add
          (i32x4.extadd_pairwise_i16x8_u (local.get $a)) (i32x4.extadd_pairwise_i16x8_u (local.get $b))))
        (local.set $sum (i32x4.add (local.get $sum) (i64x2.shr_u (local.get $sum) (i32.const 32))))
        (f64.store (local.get $total) (f64.add (f64.load (local.get $total)) (f64.convert_i32_s
          (i32.add (i32x4.extract_lane 0 (local.get $sum)) (i32x4.extract_lane 2 (local.get $sum))))))
        ;; Folds the two vectors together, into their first two lanes.
        (local.set $a (i16x8.max_u
          (i8x16.shuffle 0 1 16 17 2 3 18 19 4 5 20 21 6 7 22 23 (local.get $least) (local.get $most))
          (i8x16.shuffle 8 9 24 25 10 11 26 27 12 13 28 29 14 15 30 31 (local.get $least) (local.get $most))))
        (local.set $a (i16x8.max_u (local.get $a)
          (i8x16.shuffle 8 9 10 11 12 13 14 15 0 1 2 3 4 5 6 7 (local.get $a) (local.get $a))))
        (local.set $a (i16x8.max_u (local.get $a) (i64x2.shr_u (local.get $a) (i32.const 32))))
        (v128.store offset=8 (local.get $total) (f64x2.pmax (v128.load offset=8 (local.get $total))
          (f64x2.convert_low_i32x4_s
            (i32x4.sub (i32x4.extend_low_i16x8_u (local.get $a)) (v128.const i32x4 65535 0 0 0)))))
        (local.set $at (i32.add (local.get $at) (i32.const 32)))
        (br_if $pieces (i32.gt_s (local.tee $left (i32.sub (local.get $left) (i32.const 16))) (i32.const 0))))
      (br_if $runs (i32.lt_u (local.tee $run (i32.add (local.get $run) (i32.const 4))) (local.get $end)))))

  (func (export "single")
    (param $run i32) (param $end i32) (param $gap i32) (param $pixels i32) (param $totals i32)
    (local $at i32) (local $left i32) (local $total i32) (local $mask v128) (local $lanes v128)
    (local $a v128) (local $sum v128) (local $least v128) (local $most v128)
    (local.set $lanes (v128.const i32x4 0 1 2 3))
    (loop $runs
      (local.set $at (i32.add (local.get $run) (local.get $gap)))
      (local.set $left (i32.load (i32.add (local.get $at) (local.get $gap))))
      (local.set $at (i32.add (local.get $pixels) (i32.shl (i32.load (local.get $at)) (i32.const 2))))
      (local.set $total (i32.add (local.get $totals) (i32.mul (i32.load (local.get $run)) (i32.const 24))))
      (local.set $sum (v128.const i64x2 0 0))
      (local.set $least (local.tee $most (v128.load32_splat (local.get $at))))
      (loop $pieces
        (local.set $mask (i32x4.gt_s (i32x4.splat (local.get $left)) (local.get $lanes)))
        (local.set $a (v128.bitselect (v128.load (local.get $at)) (local.get $most) (local.get $mask)))
        (local.set $least (f32x4.pmin (local.get $least) (local.get $a)))
        (local.set $most (f32x4.pmax (local.get $most) (local.get $a)))
        (local.set $a (v128.and (local.get $a) (local.get $mask)))
        (local.set $sum (f64x2.add (local.get $sum) (f64x2.add (f64x2.promote_low_f32x4 (local.get $a))
          (f64x2.promote_low_f32x4
            (i8x16.shuffle 8 9 10 11 12 13 14 15 0 1 2 3 4 5 6 7 (local.get $a) (local.get $a))))))
        (local.set $at (i32.add (local.get $at) (i32.const 16)))
        (br_if $pieces (i32.gt_s (local.tee $left (i32.sub (local.get $left) (i32.const 4))) (i32.const 0))))
      (f64.store (local.get $total) (f64.add (f64.load (local.get $total))
        (f64.add (f64x2.extract_lane 0 (local.get $sum)) (f64x2.extract_lane 1 (local.get $sum)))))
      (local.set $least (f32x4.neg (local.get $least)))
      (local.set $a (f32x4.pmax
        (i8x16.shuffle 0 1 2 3 16 17 18 19 4 5 6 7 20 21 22 23 (local.get $least) (local.get $most))
        (i8x16.shuffle 8 9 10 11 24 25 26 27 12 13 14 15 28 29 30 31 (local.get $least) (local.get $most))))
      (v128.store offset=8 (local.get $total) (f64x2.pmax (v128.load offset=8 (local.get $total))
        (f64x2.promote_low_f32x4 (f32x4.pmax (local.get $a)
          (i8x16.shuffle 8 9 10 11 12 13 14 15 0 1 2 3 4 5 6 7 (local.get $a) (local.get $a))))))
      (br_if $runs (i32.lt_u (local.tee $run (i32.add (local.get $run) (i32.const 4))) (local.get $end))))))
