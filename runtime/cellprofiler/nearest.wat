;; The two passes of nearest.ts, a row at a time. `labels` and `gaps` are i32; a gap counts the rows
;; to the nearest site of the column, and is at least 2³⁰ if there is none.
(module
  (import "work" "memory" (memory 1))

  ;; Gives a gap of 0 to the sites: the labels that are 0 if `zeros` is 1, else the others.
  (func (export "mark") (param $labels i32) (param $gaps i32) (param $count i32) (param $zeros i32)
    (local $flip v128)
    (local.set $flip (i32x4.splat (i32.sub (i32.const 0) (local.get $zeros))))
    (loop $fours
      (v128.store (local.get $gaps) (v128.and (v128.const i32x4 0x40000000 0x40000000 0x40000000 0x40000000)
        (v128.xor (local.get $flip) (i32x4.eq (v128.load (local.get $labels)) (v128.const i64x2 0 0)))))
      (local.set $labels (i32.add (local.get $labels) (i32.const 16)))
      (local.set $gaps (i32.add (local.get $gaps) (i32.const 16)))
      (br_if $fours (i32.gt_s (local.tee $count (i32.sub (local.get $count) (i32.const 4))) (i32.const 0)))))

  ;; Each pixel takes the site of the pixel `from` bytes on, if that is strictly nearer.
  (func (export "sweep") (param $labels i32) (param $gaps i32) (param $count i32) (param $from i32)
    (local $gap i32)
    (loop $pixels
      (local.set $gap (i32.add (i32.load (i32.add (local.get $gaps) (local.get $from))) (i32.const 1)))
      (if (i32.lt_u (local.get $gap) (i32.load (local.get $gaps))) (then
        (i32.store (local.get $gaps) (local.get $gap))
        (i32.store (local.get $labels) (i32.load (i32.add (local.get $labels) (local.get $from))))))
      (local.set $labels (i32.add (local.get $labels) (i32.const 4)))
      (local.set $gaps (i32.add (local.get $gaps) (i32.const 4)))
      (br_if $pixels (local.tee $count (i32.sub (local.get $count) (i32.const 1))))))

  ;; Finds the lower envelope of the columns' parabolas; of equal ones the leftmost wins. Writes each
  ;; pixel's f64 distance, and its site's label, or 0 if the squared distance is over `limit`.
  ;; An entry of `stack` has 32 bytes: as f64 its column, its squared gap and the first pixel that it
  ;; wins, then its label.
  (func (export "envelope")
    (param $labels i32) (param $gaps i32) (param $distances i32) (param $width i32) (param $stack i32) (param $limit f64)
    (local $k i32) (local $top i32) (local $gap i32) (local $x f64) (local $height f64) (local $apart f64) (local $start f64)
    ;; The bottom entry wins where no column has a site.
    (v128.store (local.tee $top (local.get $stack)) (v128.const f64x2 0 inf))
    (v128.store offset=16 (local.get $stack) (v128.const f64x2 -1 0))
    (loop $columns
      (local.set $gap (i32.load (i32.add (local.get $gaps) (i32.shl (local.get $k) (i32.const 2)))))
      (if (i32.lt_u (local.get $gap) (i32.const 0x40000000)) (then
        (local.set $height (f64.mul (local.tee $height (f64.convert_i32_s (local.get $gap))) (local.get $height)))
        (loop $hidden
          (local.set $start (f64.const 0))
          (if (i32.ne (local.get $top) (local.get $stack)) (then
            (local.set $apart (f64.sub (local.get $x) (f64.load (local.get $top))))
            (local.set $start (f64.add (f64.const 1) (f64.floor (f64.div
              (f64.add (f64.sub (local.get $height) (f64.load offset=8 (local.get $top)))
                (f64.mul (local.get $apart) (f64.add (local.get $x) (f64.load (local.get $top)))))
              (f64.add (local.get $apart) (local.get $apart))))))
            (if (f64.le (local.get $start) (f64.load offset=16 (local.get $top))) (then
              (local.set $top (i32.sub (local.get $top) (i32.const 32)))
              (br $hidden))))))
        (if (f64.lt (local.get $start) (f64.convert_i32_s (local.get $width))) (then
          (f64.store (local.tee $top (i32.add (local.get $top) (i32.const 32))) (local.get $x))
          (f64.store offset=8 (local.get $top) (local.get $height))
          (f64.store offset=16 (local.get $top) (local.get $start))
          (i32.store offset=24 (local.get $top) (i32.load (i32.add (local.get $labels) (i32.shl (local.get $k) (i32.const 2)))))))))
      (local.set $x (f64.add (local.get $x) (f64.const 1)))
      (br_if $columns (i32.lt_u (local.tee $k (i32.add (local.get $k) (i32.const 1))) (local.get $width))))
    (loop $pixels
      (local.set $k (i32.sub (local.get $k) (i32.const 1)))
      (local.set $apart (f64.sub (local.tee $x (f64.sub (local.get $x) (f64.const 1))) (f64.load (local.get $top))))
      (local.set $height (f64.add (f64.load offset=8 (local.get $top)) (f64.mul (local.get $apart) (local.get $apart))))
      (f64.store (i32.add (local.get $distances) (i32.shl (local.get $k) (i32.const 3))) (f64.sqrt (local.get $height)))
      (i32.store (i32.add (local.get $labels) (i32.shl (local.get $k) (i32.const 2)))
        (select (i32.load offset=24 (local.get $top)) (i32.const 0) (f64.le (local.get $height) (local.get $limit))))
      (if (f64.eq (local.get $x) (f64.load offset=16 (local.get $top)))
        (then (local.set $top (i32.sub (local.get $top) (i32.const 32)))))
      (br_if $pixels (local.get $k)))))
