;; The two floods of flood.ts. Images have a closed margin of one pixel, so no step is checked
;; against an edge. Pixels are indices; heights and costs are f64, labels i32, and `open` bytes.
;; `steps` holds the i32 offsets of the 8 neighbours.
(module
  (import "work" "memory" (memory 1))

  ;; A binary heap by key, then rank. Which of two wholly equal entries leaves first follows from the
  ;; heap's layout, and decides pixels, so it is the layout of scikit-image and centrosome.
  ;; An entry has 16 bytes: an f64 key, then an i64 rank whose low half is the pixel. Entries count
  ;; from 1, and `$ranked` masks the bits of a rank that are compared.
  (global $heap (mut i32) (i32.const 0))
  (global $bytes (mut i32) (i32.const 0))
  (global $ranked (mut i64) (i64.const 0))

  (func $start (param $heap i32) (param $ranked i64)
    (global.set $heap (local.get $heap))
    (global.set $bytes (i32.const 0))
    (global.set $ranked (local.get $ranked)))

  ;; Without `sorted` the entry stays at the end.
  (func $push (param $key f64) (param $order i32) (param $pixel i32) (param $sorted i32)
    (local $at i32) (local $parent i32) (local $heap i32) (local $rank i64) (local $above f64)
    (local.set $heap (global.get $heap))
    (local.set $rank (i64.or
      (i64.shl (i64.extend_i32_u (local.get $order)) (i64.const 32)) (i64.extend_i32_u (local.get $pixel))))
    (global.set $bytes (local.tee $at (i32.add (global.get $bytes) (i32.const 16))))
    (block $placed
      (br_if $placed (i32.eqz (local.get $sorted)))
      (loop $up
        (br_if $placed (i32.eq (local.get $at) (i32.const 16)))
        (local.set $parent (i32.add (local.get $heap) (i32.and (i32.shr_u (local.get $at) (i32.const 1)) (i32.const -16))))
        (br_if $placed (i32.eqz (i32.or
          (f64.lt (local.get $key) (local.tee $above (f64.load (local.get $parent))))
          (i32.and (f64.eq (local.get $key) (local.get $above)) (i64.lt_u
            (i64.and (local.get $rank) (global.get $ranked))
            (i64.and (i64.load offset=8 (local.get $parent)) (global.get $ranked)))))))
        (v128.store (i32.add (local.get $heap) (local.get $at)) (v128.load (local.get $parent)))
        (local.set $at (i32.sub (local.get $parent) (local.get $heap)))
        (br $up)))
    (f64.store (local.tee $at (i32.add (local.get $heap) (local.get $at))) (local.get $key))
    (i64.store offset=8 (local.get $at) (local.get $rank)))

  ;; Takes the first entry, and gives its pixel.
  (func $pop (result i32)
    (local $heap i32) (local $last i32) (local $at i32) (local $child i32) (local $ranked i64)
    (local $key f64) (local $rank i64) (local $left f64) (local $right f64)
    (local.set $ranked (global.get $ranked))
    (local.set $last (i32.add (local.tee $heap (global.get $heap)) (global.get $bytes)))
    (global.set $bytes (i32.sub (global.get $bytes) (i32.const 16)))
    (local.set $key (f64.load (local.get $last)))
    (local.set $rank (i64.and (i64.load offset=8 (local.get $last)) (local.get $ranked)))
    (i32.load offset=8 (local.tee $at (i32.add (local.get $heap) (i32.const 16))))
    (block $placed (loop $down
      (local.set $child (i32.sub (i32.shl (local.get $at) (i32.const 1)) (local.get $heap)))
      (br_if $placed (i32.ge_u (local.get $child) (local.get $last)))
      (local.set $left (f64.load (local.get $child)))
      (local.set $right (f64.load offset=16 (local.get $child)))
      ;; Without a branch, since either child is as likely.
      (local.set $child (i32.add (local.get $child) (i32.shl
        (i32.and (i32.lt_u (i32.add (local.get $child) (i32.const 16)) (local.get $last)) (i32.or
          (f64.lt (local.get $right) (local.get $left))
          (i32.and (f64.eq (local.get $right) (local.get $left)) (i64.lt_u
            (i64.and (i64.load offset=24 (local.get $child)) (local.get $ranked))
            (i64.and (i64.load offset=8 (local.get $child)) (local.get $ranked))))))
        (i32.const 4))))
      (br_if $placed (i32.eqz (i32.or
        (f64.lt (local.tee $left (f64.load (local.get $child))) (local.get $key))
        (i32.and (f64.eq (local.get $left) (local.get $key))
          (i64.lt_u (i64.and (i64.load offset=8 (local.get $child)) (local.get $ranked)) (local.get $rank))))))
      (v128.store (local.get $at) (v128.load (local.get $child)))
      (local.set $at (local.get $child))
      (br $down)))
    (v128.store (local.get $at) (v128.load (local.get $last))))

  ;; Replaces each height by `top` less it, with `single` rounded to f32.
  (func (export "invert") (param $at i32) (param $count i32) (param $top f64) (param $single i32)
    (local $height f64)
    (loop $heights
      (local.set $height (f64.sub (local.get $top) (f64.load (local.get $at))))
      (f64.store (local.get $at)
        (select (f64.promote_f32 (f32.demote_f64 (local.get $height))) (local.get $height) (local.get $single)))
      (local.set $at (i32.add (local.get $at) (i32.const 8)))
      (br_if $heights (local.tee $count (i32.sub (local.get $count) (i32.const 1))))))

  ;; `labels` holds the seeds, and then the result. A pixel is closed once it has a label.
  (func (export "flood")
    (param $heights i32) (param $labels i32) (param $open i32) (param $size i32) (param $steps i32) (param $heap i32)
    (local $pixel i32) (local $next i32) (local $at i32) (local $label i32) (local $k i32) (local $added i32)
    (call $start (local.get $heap) (i64.const 0xffffffff00000000))
    (loop $seeds
      (if (i32.load (local.tee $at (i32.add (local.get $labels) (i32.shl (local.get $pixel) (i32.const 2))))) (then
        (if (i32.load8_u (i32.add (local.get $open) (local.get $pixel)))
          (then
            (i32.store8 (i32.add (local.get $open) (local.get $pixel)) (i32.const 0))
            (call $push (f64.load (i32.add (local.get $heights) (i32.shl (local.get $pixel) (i32.const 3))))
              (i32.const 0) (local.get $pixel) (i32.const 1)))
          (else (i32.store (local.get $at) (i32.const 0))))))
      (br_if $seeds (i32.lt_u (local.tee $pixel (i32.add (local.get $pixel) (i32.const 1))) (local.get $size))))
    (loop $lowest
      (if (i32.eqz (global.get $bytes)) (then (return)))
      (local.set $label (i32.load (i32.add (local.get $labels) (i32.shl (local.tee $pixel (call $pop)) (i32.const 2)))))
      (local.set $k (i32.const 0))
      (loop $neighbours
        (local.set $next (i32.add (local.get $pixel) (i32.load (i32.add (local.get $steps) (local.get $k)))))
        (if (i32.load8_u (local.tee $at (i32.add (local.get $open) (local.get $next)))) (then
          (i32.store8 (local.get $at) (i32.const 0))
          (i32.store (i32.add (local.get $labels) (i32.shl (local.get $next) (i32.const 2))) (local.get $label))
          (call $push (f64.load (i32.add (local.get $heights) (i32.shl (local.get $next) (i32.const 3))))
            (local.tee $added (i32.add (local.get $added) (i32.const 1))) (local.get $next) (i32.const 1))))
        (br_if $neighbours (i32.lt_u (local.tee $k (i32.add (local.get $k) (i32.const 4))) (i32.const 32))))
      (br $lowest)))

  ;; The summed absolute difference of two 3 × 3 patches, given by the addresses of their first pixels.
  (func $difference (param $a i32) (param $b i32) (param $row i32) (result f64)
    (local $total f64) (local $rows i32)
    (loop $each
      (local.set $total (f64.add (f64.add (f64.add (local.get $total)
        (f64.abs (f64.sub (f64.load (local.get $a)) (f64.load (local.get $b)))))
        (f64.abs (f64.sub (f64.load offset=8 (local.get $a)) (f64.load offset=8 (local.get $b)))))
        (f64.abs (f64.sub (f64.load offset=16 (local.get $a)) (f64.load offset=16 (local.get $b))))))
      (local.set $a (i32.add (local.get $a) (local.get $row)))
      (local.set $b (i32.add (local.get $b) (local.get $row)))
      (br_if $each (i32.lt_u (local.tee $rows (i32.add (local.get $rows) (i32.const 1))) (i32.const 3))))
    (local.get $total))

  ;; `labels` holds the seeds, and then the result; `costs` starts infinite. A settled pixel is closed.
  ;; Costs are compared without their last bit; then the lower label wins, then the earlier pixel.
  (func (export "propagate")
    (param $image i32) (param $labels i32) (param $open i32) (param $size i32) (param $steps i32) (param $heap i32)
    (param $costs i32) (param $stride i32) (param $weight f64) (param $limit f64)
    (local $pixel i32) (local $next i32) (local $at i32) (local $label i32) (local $k i32) (local $own f64) (local $cost f64)
    (call $start (local.get $heap) (i64.const -1))
    ;; From here on, the address of pixel 0's patch.
    (local.set $image (i32.sub (local.get $image) (i32.shl (i32.add (local.get $stride) (i32.const 1)) (i32.const 3))))
    (loop $seeds
      (if (local.tee $label (i32.load (i32.add (local.get $labels) (i32.shl (local.get $pixel) (i32.const 2))))) (then
        (f64.store (i32.add (local.get $costs) (i32.shl (local.get $pixel) (i32.const 3))) (f64.const 0))
        (if (i32.load8_u (i32.add (local.get $open) (local.get $pixel)))
          (then (call $push (f64.const 0) (local.get $label) (local.get $pixel) (i32.const 0))))))
      (br_if $seeds (i32.lt_u (local.tee $pixel (i32.add (local.get $pixel) (i32.const 1))) (local.get $size))))
    (loop $cheapest
      (if (i32.eqz (i32.and (i32.ne (global.get $bytes) (i32.const 0))
        (f64.le (f64.load offset=16 (local.get $heap)) (local.get $limit)))) (then (return)))
      (local.set $label (i32.load offset=28 (local.get $heap)))
      (br_if $cheapest (i32.eqz (i32.load8_u (local.tee $at (i32.add (local.get $open) (local.tee $pixel (call $pop)))))))
      (local.set $own (f64.load (i32.add (local.get $costs) (i32.shl (local.get $pixel) (i32.const 3)))))
      (br_if $cheapest (f64.gt (local.get $own) (local.get $limit)))
      (i32.store8 (local.get $at) (i32.const 0))
      (i32.store (i32.add (local.get $labels) (i32.shl (local.get $pixel) (i32.const 2))) (local.get $label))
      (local.set $k (i32.const 0))
      (loop $neighbours
        (block $passed
          (local.set $next (i32.add (local.get $pixel) (i32.load (i32.add (local.get $steps) (local.get $k)))))
          (br_if $passed (i32.eqz (i32.load8_u (i32.add (local.get $open) (local.get $next)))))
          (local.set $at (i32.add (local.get $costs) (i32.shl (local.get $next) (i32.const 3))))
          (br_if $passed (f64.le (f64.load (local.get $at)) (local.get $own)))
          (local.set $cost (call $difference
            (i32.add (local.get $image) (i32.shl (local.get $pixel) (i32.const 3)))
            (i32.add (local.get $image) (i32.shl (local.get $next) (i32.const 3)))
            (i32.shl (local.get $stride) (i32.const 3))))
          ;; Neighbours come row by row, so bits 0, 2, 5 and 7 mark the corners, which cross two sides.
          (local.set $cost (f64.add (local.get $own) (f64.sqrt (f64.add (f64.mul (local.get $cost) (local.get $cost))
            (f64.mul (local.get $weight) (f64.mul (local.get $weight) (select (f64.const 2) (f64.const 1)
              (i32.and (i32.shr_u (i32.const 0xa5) (i32.shr_u (local.get $k) (i32.const 2))) (i32.const 1)))))))))
          (br_if $passed (i32.eqz (f64.lt (local.get $cost) (f64.load (local.get $at)))))
          (f64.store (local.get $at) (local.get $cost))
          (call $push (f64.reinterpret_i64 (i64.and (i64.reinterpret_f64 (local.get $cost)) (i64.const -2)))
            (local.get $label) (local.get $next) (i32.const 1)))
        (br_if $neighbours (i32.lt_u (local.tee $k (i32.add (local.get $k) (i32.const 4))) (i32.const 32))))
      (br $cheapest))))
