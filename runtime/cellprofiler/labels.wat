;; Loops over label images, for labels.ts. Labels and indices are i32, and counts are at least 1.
(module
  (import "work" "memory" (memory 1))

  ;; Replaces each label by its entry in `table`, whose entry `last` serves all greater labels too.
  (func (export "lookUp") (param $at i32) (param $count i32) (param $table i32) (param $last i32)
    (local $label i32)
    (loop $labels
      (local.set $label (i32.load (local.get $at)))
      (i32.store (local.get $at) (i32.load (i32.add (local.get $table) (i32.shl
        (select (local.get $label) (local.get $last) (i32.lt_u (local.get $label) (local.get $last))) (i32.const 2)))))
      (local.set $at (i32.add (local.get $at) (i32.const 4)))
      (br_if $labels (i32.gt_s (local.tee $count (i32.sub (local.get $count) (i32.const 1))) (i32.const 0)))))

  ;; Lists where each run of the row from `pixel` to `end` starts, after the `count` in `starts`.
  ;; Gives the new count.
  (func (export "scanRow") (param $labels i32) (param $pixel i32) (param $end i32) (param $starts i32) (param $count i32) (result i32)
    (local $at i32) (local $changes i32)
    (loop $runs
      (i32.store (i32.add (local.get $starts) (i32.shl (local.get $count) (i32.const 2))) (local.get $pixel))
      (local.set $count (i32.add (local.get $count) (i32.const 1)))
      (loop $fours
        (local.set $at (i32.add (local.get $labels) (i32.shl (local.get $pixel) (i32.const 2))))
        (local.set $changes (i32x4.bitmask (i32x4.ne (v128.load (local.get $at)) (v128.load offset=4 (local.get $at)))))
        (if (i32.eqz (local.get $changes)) (then
          (br_if $fours (i32.lt_u (local.tee $pixel (i32.add (local.get $pixel) (i32.const 4))) (local.get $end))))))
      (local.set $pixel (i32.add (local.get $pixel) (i32.add (i32.ctz (local.get $changes)) (i32.const 1))))
      (br_if $runs (i32.lt_u (local.get $pixel) (local.get $end))))
    (local.get $count))

  ;; Lists the addresses of the labels that are not 0, and counts them.
  (func (export "listNonzero") (param $at i32) (param $count i32) (param $list i32) (result i32)
    (local $next i32)
    (local.set $next (local.get $list))
    (loop $labels
      (if (i32.load (local.get $at)) (then
        (i32.store (local.get $next) (local.get $at))
        (local.set $next (i32.add (local.get $next) (i32.const 4)))))
      (local.set $at (i32.add (local.get $at) (i32.const 4)))
      (br_if $labels (i32.gt_s (local.tee $count (i32.sub (local.get $count) (i32.const 1))) (i32.const 0))))
    (i32.shr_u (i32.sub (local.get $next) (local.get $list)) (i32.const 2)))

  ;; Clears, all at once, the listed pixels whose pattern of equal neighbours has a 1 among the 256
  ;; bytes of `table`. Takes them off the list, and counts the rest. A row has `row` bytes.
  (func (export "sift") (param $list i32) (param $count i32) (param $row i32) (param $table i32) (param $gone i32) (result i32)
    (local $from i32) (local $kept i32) (local $taken i32) (local $at i32) (local $left i32) (local $own v128) (local $step i32)
    (local.set $from (local.tee $kept (local.get $list)))
    (local.set $taken (local.get $gone))
    (loop $pixels
      (local.set $own (v128.load32_splat (local.tee $at (i32.load (local.get $from)))))
      (local.set $left (i32.sub (local.get $at) (i32.const 4)))
      (local.set $step (i32x4.bitmask (i32x4.eq (local.get $own) (v128.load (local.get $left)))))
      (local.set $step (i32.or
        (i32.or
          (i32.and (i32.const 7) (i32x4.bitmask (i32x4.eq (local.get $own) (v128.load (i32.sub (local.get $left) (local.get $row))))))
          (i32.shl (i32x4.bitmask (i32x4.eq (local.get $own) (v128.load (i32.add (local.get $left) (local.get $row))))) (i32.const 5)))
        (i32.or
          (i32.shl (i32.and (local.get $step) (i32.const 1)) (i32.const 3))
          (i32.shl (i32.and (local.get $step) (i32.const 4)) (i32.const 2)))))
      (local.set $step (i32.shl
        (i32.load8_u (i32.add (local.get $table) (i32.and (local.get $step) (i32.const 255)))) (i32.const 2)))
      (i32.store (local.get $kept) (local.get $at))
      (i32.store (local.get $taken) (local.get $at))
      (local.set $taken (i32.add (local.get $taken) (local.get $step)))
      (local.set $kept (i32.add (local.get $kept) (i32.xor (local.get $step) (i32.const 4))))
      (local.set $from (i32.add (local.get $from) (i32.const 4)))
      (br_if $pixels (local.tee $count (i32.sub (local.get $count) (i32.const 1)))))
    (loop $clear
      (if (i32.lt_u (local.get $gone) (local.get $taken)) (then
        (i32.store (i32.load (local.get $gone)) (i32.const 0))
        (local.set $gone (i32.add (local.get $gone) (i32.const 4)))
        (br $clear))))
    (i32.shr_u (i32.sub (local.get $kept) (local.get $list)) (i32.const 2)))

  ;; Writes 1 in `peaks` for each pixel of the row at `first` whose f64 value is positive, and exceeded
  ;; by no pixel of its clump among the offsets from `disc` to `discEnd`: pairs of dx and dy × width + dx.
  (func (export "markPeaks")
    (param $values i32) (param $clumps i32) (param $peaks i32) (param $size i32) (param $first i32) (param $width i32)
    (param $disc i32) (param $discEnd i32)
    (local $x i32) (local $own i32) (local $other i32) (local $clump i32) (local $value f64) (local $k i32)
    (loop $pixels
      (block $beaten
        (local.set $own (i32.add (local.get $first) (local.get $x)))
        (br_if $beaten (i32.eqz (local.tee $clump (i32.load (i32.add (local.get $clumps) (i32.shl (local.get $own) (i32.const 2)))))))
        (local.set $value (f64.load (i32.add (local.get $values) (i32.shl (local.get $own) (i32.const 3)))))
        (br_if $beaten (i32.eqz (f64.gt (local.get $value) (f64.const 0))))
        (local.set $k (local.get $disc))
        (loop $rivals
          (if (i32.lt_u (local.get $k) (local.get $discEnd)) (then
            (local.set $other (i32.add (local.get $own) (i32.load offset=4 (local.get $k))))
            (if (i32.and (i32.lt_u (local.get $other) (local.get $size))
              (i32.lt_u (i32.add (local.get $x) (i32.load (local.get $k))) (local.get $width))) (then
              (br_if $beaten (i32.and
                (f64.gt (f64.load (i32.add (local.get $values) (i32.shl (local.get $other) (i32.const 3)))) (local.get $value))
                (i32.eq (i32.load (i32.add (local.get $clumps) (i32.shl (local.get $other) (i32.const 2)))) (local.get $clump))))))
            (local.set $k (i32.add (local.get $k) (i32.const 8)))
            (br $rivals))))
        (i32.store (i32.add (local.get $peaks) (i32.shl (local.get $own) (i32.const 2))) (i32.const 1)))
      (br_if $pixels (i32.lt_u (local.tee $x (i32.add (local.get $x) (i32.const 1))) (local.get $width))))))
