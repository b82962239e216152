;; Draws a star as bits. Each crossing of its outline flips the rest of a row of pixels, so a row
;; ends up set between the first crossing and the second, the third and the fourth, and so on.
;;
;; Memory, in bytes:
;;   0   the box: first plane, row and column, then the three past the end (i32)
;;   32  a ray every 64 bytes:
;;         +0 direction y, x (f64)   +16 direction z (f64)   +24 length (f32)
;;         +32 corner y, x (f64)     +48 corner z (f64)      +56 corner y, z rounded up (i32)
;;   then faces, three addresses of rays each (i32); two lists, of 16 and 32 bytes for each face
;;   or edge; and the bits.
;;
;; A face or segment spans a few planes or rows, so a loop for each would end unpredictably. Instead
;; all in a list advance one step at a time. Each is always written to the list's end, which moves
;; on only if it has more to do.
(module
  (memory (export "memory") 1)

  ;; Rounds both lanes up, and leaves the integers in 32-bit lanes 0 and 2.
  (func $ceil (param $pair v128) (result v128)
    (f64x2.add (f64x2.ceil (local.get $pair)) (v128.const f64x2 0x1.8p52 0x1.8p52)))

  (func $greater (param $a i32) (param $b i32) (result i32)
    (select (local.get $a) (local.get $b) (i32.gt_s (local.get $a) (local.get $b))))

  ;; Sets the corners and the box. Lengths are multiplied by $shrink, then held within two bounds.
  (func (export "place") (param $end i32) (param $z f64) (param $y f64) (param $x f64)
      (param $shrink f64) (param $shortest f64) (param $longest f64)
    (local $ray i32) (local $length v128) (local $centre v128) (local $flat v128) (local $high v128)
    (local $least v128) (local $most v128) (local $floor v128) (local $roof v128)
    (local.set $centre (f64x2.replace_lane 1 (f64x2.splat (local.get $y)) (local.get $x)))
    (local.set $least (local.tee $most (local.get $centre)))
    (local.set $floor (local.tee $roof (f64x2.splat (local.get $z))))
    (local.set $ray (i32.const 32))
    (loop $rays
      (local.set $length (f64x2.pmin (f64x2.splat (local.get $longest))
        (f64x2.pmax (f64x2.splat (local.get $shortest))
          (f64x2.splat (f64.mul (local.get $shrink)
            (f64.promote_f32 (f32.load offset=24 (local.get $ray))))))))
      (local.set $flat (f64x2.add (local.get $centre)
        (f64x2.mul (local.get $length) (v128.load (local.get $ray)))))
      (local.set $high (f64x2.add (f64x2.splat (local.get $z))
        (f64x2.mul (local.get $length) (v128.load64_splat offset=16 (local.get $ray)))))
      (v128.store offset=32 (local.get $ray) (local.get $flat))
      (v128.store64_lane offset=48 0 (local.get $ray) (local.get $high))
      (v128.store32_lane offset=56 0 (local.get $ray) (call $ceil (local.get $flat)))
      (v128.store32_lane offset=60 0 (local.get $ray) (call $ceil (local.get $high)))
      (local.set $least (f64x2.pmin (local.get $least) (local.get $flat)))
      (local.set $most (f64x2.pmax (local.get $most) (local.get $flat)))
      (local.set $floor (f64x2.pmin (local.get $floor) (local.get $high)))
      (local.set $roof (f64x2.pmax (local.get $roof) (local.get $high)))
      (br_if $rays (i32.lt_u (local.tee $ray (i32.add (local.get $ray) (i32.const 64))) (local.get $end))))
    (v128.store32_lane 0 (i32.const 0) (call $ceil (local.get $floor)))
    (v128.store32_lane 0 (i32.const 4) (call $ceil (local.get $least)))
    (v128.store32_lane 2 (i32.const 8) (call $ceil (local.get $least)))
    (v128.store32_lane 0 (i32.const 12) (call $ceil (local.get $roof)))
    (v128.store32_lane 0 (i32.const 16) (call $ceil (local.get $most)))
    (v128.store32_lane 2 (i32.const 20) (call $ceil (local.get $most))))

  ;; Lists at $at the segment from $p to $q (y, x), and gives the list's new end. A row on a segment's
  ;; upper end does not cross it. An entry is: x at row 0, slope (f64); next row, end, $origin (i32),
  ;; where $origin is the address that the word of row 0 and column 0 would have.
  (func $segment (param $at i32) (param $p v128) (param $q v128) (param $origin i32) (result i32)
    (local $rows v128) (local $slope f64)
    ;; The lesser and the greater y, within the box.
    (local.set $rows (call $ceil (i8x16.shuffle 0 1 2 3 4 5 6 7 16 17 18 19 20 21 22 23
      (f64x2.pmin (local.get $p) (local.get $q)) (f64x2.pmax (local.get $p) (local.get $q)))))
    (local.set $rows (i8x16.shuffle 0 1 2 3 24 25 26 27 0 0 0 0 0 0 0 0
      (i32x4.max_s (local.get $rows) (v128.load32_splat (i32.const 4)))
      (i32x4.min_s (local.get $rows) (v128.load32_splat (i32.const 16)))))
    (local.set $q (f64x2.sub (local.get $q) (local.get $p)))
    (local.set $slope (f64.div (f64x2.extract_lane 1 (local.get $q)) (f64x2.extract_lane 0 (local.get $q))))
    (f64.store (local.get $at) (f64.sub (f64x2.extract_lane 1 (local.get $p))
      (f64.mul (f64x2.extract_lane 0 (local.get $p)) (local.get $slope))))
    (f64.store offset=8 (local.get $at) (local.get $slope))
    (v128.store offset=16 (local.get $at) (i32x4.replace_lane 2 (local.get $rows) (local.get $origin)))
    (i32.add (local.get $at) (i32.shl
      (i32.lt_s (i32x4.extract_lane 0 (local.get $rows)) (i32x4.extract_lane 1 (local.get $rows)))
      (i32.const 5))))

  ;; Flips each row from where a listed segment crosses it. $pitch is the bytes of a row.
  (func $cross (param $list i32) (param $end i32) (param $pitch i32)
    (local $at i32) (local $left i32) (local $line v128) (local $rows v128) (local $column i32)
    (local $word i32)
    (loop $rounds
      (if (i32.eq (local.get $list) (local.get $end)) (then (return)))
      (local.set $left (local.tee $at (local.get $list)))
      (loop $segments
        (local.set $line (v128.load (local.get $at)))
        (local.set $rows (v128.load offset=16 (local.get $at)))
        (local.set $column (i32x4.extract_lane 0
          (i32x4.min_s (v128.load32_splat (i32.const 20)) (i32x4.max_s (v128.load32_splat (i32.const 8))
            (call $ceil (f64x2.add (local.get $line) (f64x2.mul
              (v128.load64_splat offset=8 (local.get $at))
              (f64x2.convert_low_i32x4_s (local.get $rows)))))))))
        (local.set $word (i32.add
          (i32.add (i32x4.extract_lane 2 (local.get $rows))
            (i32.mul (i32x4.extract_lane 0 (local.get $rows)) (local.get $pitch)))
          (i32.shl (i32.shr_s (local.get $column) (i32.const 5)) (i32.const 2))))
        (i32.store (local.get $word)
          (i32.xor (i32.load (local.get $word)) (i32.shl (i32.const -1) (local.get $column))))
        (v128.store (local.get $left) (local.get $line))
        (v128.store offset=16 (local.get $left)
          (local.tee $rows (i32x4.add (local.get $rows) (v128.const i32x4 1 0 0 0))))
        (local.set $left (i32.add (local.get $left) (i32.shl
          (i32.lt_s (i32x4.extract_lane 0 (local.get $rows)) (i32x4.extract_lane 1 (local.get $rows)))
          (i32.const 5))))
        (br_if $segments (i32.lt_u (local.tee $at (i32.add (local.get $at) (i32.const 32))) (local.get $end))))
      (local.set $end (local.get $left))
      (br $rounds)))

  (func $polygon (param $end i32) (param $list i32) (param $origin i32) (param $pitch i32)
    (local $a i32) (local $b i32) (local $at i32)
    (local.set $a (i32.sub (local.get $end) (i32.const 64)))
    (local.set $b (i32.const 32))
    (local.set $at (local.get $list))
    (loop $edges
      (local.set $at (call $segment (local.get $at)
        (v128.load offset=32 (local.get $a)) (v128.load offset=32 (local.get $b)) (local.get $origin)))
      (local.set $a (local.get $b))
      (br_if $edges (i32.lt_u (local.tee $b (i32.add (local.get $b) (i32.const 64))) (local.get $end))))
    (call $cross (local.get $list) (local.get $at) (local.get $pitch)))

  ;; Where the edge from corner $low up to corner $high meets a plane. The two faces that share an
  ;; edge both go upwards, so they get the very same point and the surface has no cracks.
  (func $meet (param $low i32) (param $high i32) (param $plane f64) (result v128)
    (f64x2.add (v128.load offset=32 (local.get $low))
      (f64x2.mul
        (f64x2.sub (v128.load offset=32 (local.get $high)) (v128.load offset=32 (local.get $low)))
        (f64x2.splat (f64.div (f64.sub (local.get $plane) (f64.load offset=48 (local.get $low)))
          (f64.sub (f64.load offset=48 (local.get $high)) (f64.load offset=48 (local.get $low))))))))

  ;; $a if the mask is all ones, $b if it is 0.
  (func $choose (param $a i32) (param $b i32) (param $mask i32) (result i32)
    (i32.xor (local.get $b) (i32.and (i32.xor (local.get $a) (local.get $b)) (local.get $mask))))

  ;; Of two corners, the one in the lower plane, or else $a.
  (func $lower (param $a i32) (param $b i32) (result i32)
    (call $choose (local.get $b) (local.get $a) (i32.shr_s
      (i32.sub (i32.load offset=60 (local.get $b)) (i32.load offset=60 (local.get $a))) (i32.const 31))))

  ;; Lists at $cuts the faces that a plane and a row of the box may cut, and gives the list's end. An
  ;; entry is the corners from the lowest, then the next plane (i32).
  (func $sort (param $face i32) (param $cuts i32) (result i32)
    (local $a i32) (local $b i32) (local $c i32) (local $low i32) (local $plane i32) (local $at i32)
    (local.set $at (local.get $cuts))
    (loop $faces
      (local.set $a (i32.load (local.get $face)))
      (local.set $b (i32.load offset=4 (local.get $face)))
      (local.set $c (i32.load offset=8 (local.get $face)))
      ;; The higher of a pair is the xor of the pair and its lower.
      (local.set $low (call $lower (local.get $a) (local.get $b)))
      (local.set $b (i32.xor (local.get $low) (i32.xor (local.get $a) (local.get $b))))
      (local.set $a (call $lower (local.get $low) (local.get $c)))
      (local.set $c (i32.xor (local.get $a) (i32.xor (local.get $low) (local.get $c))))
      (local.set $low (call $lower (local.get $b) (local.get $c)))
      (local.set $c (i32.xor (local.get $low) (i32.xor (local.get $b) (local.get $c))))
      (local.set $plane (call $greater (i32.load offset=60 (local.get $a)) (i32.load (i32.const 0))))
      (i32.store (local.get $at) (local.get $a))
      (i32.store offset=4 (local.get $at) (local.get $low))
      (i32.store offset=8 (local.get $at) (local.get $c))
      (i32.store offset=12 (local.get $at) (local.get $plane))
      (local.set $at (i32.add (local.get $at) (i32.shl
        (i32.and (call $below (local.get $plane) (local.get $c))
          (i32.or (i32.ne (i32.load offset=56 (local.get $a)) (i32.load offset=56 (local.get $low)))
            (i32.ne (i32.load offset=56 (local.get $a)) (i32.load offset=56 (local.get $c)))))
        (i32.const 4))))
      (br_if $faces (i32.lt_u (local.tee $face (i32.add (local.get $face) (i32.const 12))) (local.get $cuts))))
    (local.get $at))

  ;; Whether a plane is under both a corner and the end of the box.
  (func $below (param $plane i32) (param $corner i32) (result i32)
    (i32.and (i32.lt_s (local.get $plane) (i32.load offset=60 (local.get $corner)))
      (i32.lt_s (local.get $plane) (i32.load (i32.const 12)))))

  ;; $area is the bytes of a plane.
  (func $polyhedron (param $faces i32) (param $cuts i32) (param $list i32) (param $origin i32)
      (param $pitch i32) (param $area i32)
    (local $end i32) (local $cut i32) (local $left i32) (local $at i32) (local $under i32)
    (local $a i32) (local $b i32) (local $c i32) (local $plane i32) (local $height f64)
    (local.set $end (call $sort (local.get $faces) (local.get $cuts)))
    (loop $rounds
      (if (i32.eq (local.get $cuts) (local.get $end)) (then (return)))
      (local.set $left (local.tee $cut (local.get $cuts)))
      (local.set $at (local.get $list))
      (loop $faces
        (local.set $a (i32.load (local.get $cut)))
        (local.set $b (i32.load offset=4 (local.get $cut)))
        (local.set $c (i32.load offset=8 (local.get $cut)))
        (local.set $plane (i32.load offset=12 (local.get $cut)))
        (local.set $height (f64.convert_i32_s (local.get $plane)))
        (local.set $under
          (i32.shr_s (i32.sub (local.get $plane) (i32.load offset=60 (local.get $b))) (i32.const 31)))
        (local.set $at (call $segment (local.get $at)
          (call $meet (local.get $a) (local.get $c) (local.get $height))
          (call $meet (call $choose (local.get $a) (local.get $b) (local.get $under))
            (call $choose (local.get $b) (local.get $c) (local.get $under)) (local.get $height))
          (i32.add (local.get $origin) (i32.mul (local.get $plane) (local.get $area)))))
        (v128.store (local.get $left) (i32x4.add (v128.load (local.get $cut)) (v128.const i32x4 0 0 0 1)))
        (local.set $left (i32.add (local.get $left)
          (i32.shl (call $below (i32.add (local.get $plane) (i32.const 1)) (local.get $c)) (i32.const 4))))
        (br_if $faces (i32.lt_u (local.tee $cut (i32.add (local.get $cut) (i32.const 16))) (local.get $end))))
      (call $cross (local.get $list) (local.get $at) (local.get $pitch))
      (local.set $end (local.get $left))
      (br $rounds)))

  ;; Draws the placed star within the box. The parts of memory come in order; a polygon has no faces.
  (func (export "fill") (param $faces i32) (param $cuts i32) (param $list i32) (param $bits i32)
      (param $end i32) (param $pitch i32)
    (local $area i32) (local $origin i32) (local $carry i32) (local $stop i32)
    (memory.fill (local.get $bits) (i32.const 0) (i32.sub (local.get $end) (local.get $bits)))
    (local.set $area
      (i32.mul (local.get $pitch) (i32.sub (i32.load (i32.const 16)) (i32.load (i32.const 4)))))
    (local.set $origin (i32.sub (local.get $bits) (i32.add
      (i32.add (i32.mul (i32.load (i32.const 0)) (local.get $area))
        (i32.mul (i32.load (i32.const 4)) (local.get $pitch)))
      (i32.shl (i32.shr_s (i32.load (i32.const 8)) (i32.const 5)) (i32.const 2)))))
    (if (i32.eq (local.get $faces) (local.get $cuts))
      (then (call $polygon (local.get $faces) (local.get $list) (local.get $origin) (local.get $pitch)))
      (else (call $polyhedron (local.get $faces) (local.get $cuts) (local.get $list) (local.get $origin)
        (local.get $pitch) (local.get $area))))
    (if (i32.eq (local.get $pitch) (i32.const 4)) (then (return)))
    ;; A word that ends set flips the next of its row.
    (loop $rows
      (local.set $carry (i32.const 0))
      (local.set $stop (i32.add (local.get $bits) (local.get $pitch)))
      (loop $words
        (i32.store (local.get $bits)
          (local.tee $carry (i32.xor (i32.load (local.get $bits)) (i32.shr_s (local.get $carry) (i32.const 31)))))
        (br_if $words (i32.lt_u (local.tee $bits (i32.add (local.get $bits) (i32.const 4))) (local.get $stop))))
      (br_if $rows (i32.lt_u (local.get $bits) (local.get $end))))))
