;; Span arithmetic on several lines of pixels at once. `lines.ts` lays the memory out.
;;
;; A line's first column is an i32 at some address, and the one past its last is `$gap` bytes on.
;; An empty line holds 2^28 and -2^28. Every loop may read and write a little past its end.
(module
  (memory (export "memory") 1)

  (func (export "clear") (param $at i32) (param $gap i32)
    (local $end i32)
    (local.set $end (i32.add (local.get $at) (local.get $gap)))
    (loop $lines
      (v128.store (local.get $at) (i32x4.splat (i32.const 0x10000000)))
      (v128.store (i32.add (local.get $at) (local.get $gap)) (i32x4.splat (i32.const -0x10000000)))
      (local.set $at (i32.add (local.get $at) (i32.const 16)))
      (br_if $lines (i32.lt_u (local.get $at) (local.get $end)))))

  ;; The spans of one plane of a quadric. On the line `dy` from its centre, their ends are
  ;; middle - lean dy ± sqrt(constant + linear dy + square dy²), within columns `$x0` to `$last`.
  ;; Gives nonzero if a pixel lies too near an end for rounding to be trusted.
  (func (export "quadric")
    (param $at i32) (param $gap i32) (param $rows i32) (param $x0 f64) (param $last f64)
    (param $dy0 f64) (param $middle f64) (param $lean f64)
    (param $constant f64) (param $linear f64) (param $square f64) (result i32)
    (local $end i32) (local $dy v128) (local $half v128) (local $real v128) (local $doubt v128)
    (local $left v128) (local $right v128) (local $from v128) (local $to v128) (local $full v128)
    (local.set $end (i32.add (local.get $at) (i32.shl (local.get $rows) (i32.const 2))))
    (local.set $dy (f64x2.add (f64x2.splat (local.get $dy0)) (v128.const f64x2 0 1)))
    (loop $lines
      (local.set $half
        (f64x2.add (f64x2.splat (local.get $constant))
          (f64x2.mul (local.get $dy)
            (f64x2.add (f64x2.splat (local.get $linear))
              (f64x2.mul (local.get $dy) (f64x2.splat (local.get $square)))))))
      (local.set $real (f64x2.gt (local.get $half) (v128.const f64x2 -1e-5 -1e-5)))
      (local.set $half
        (f64x2.add (v128.const f64x2 1e-5 1e-5)
          (f64x2.sqrt (f64x2.pmax (local.get $half) (v128.const f64x2 0 0)))))
      (local.set $right
        (f64x2.sub (f64x2.splat (local.get $middle))
          (f64x2.mul (f64x2.splat (local.get $lean)) (local.get $dy))))
      (local.set $left (f64x2.sub (local.get $right) (local.get $half)))
      (local.set $right (f64x2.add (local.get $right) (local.get $half)))
      (local.set $from (f64x2.ceil (local.get $left)))
      (local.set $to (f64x2.floor (local.get $right)))
      (local.set $doubt
        (v128.or (local.get $doubt)
          (v128.and (local.get $real)
            (f64x2.lt
              (f64x2.pmin (f64x2.sub (local.get $from) (local.get $left))
                (f64x2.sub (local.get $right) (local.get $to)))
              (v128.const f64x2 2e-5 2e-5)))))
      (local.set $from (f64x2.pmax (local.get $from) (f64x2.splat (local.get $x0))))
      (local.set $to (f64x2.pmin (local.get $to) (f64x2.splat (local.get $last))))
      (local.set $full (v128.and (local.get $real) (f64x2.le (local.get $from) (local.get $to))))
      ;; Adding 2^52 leaves a whole number in the low half of its lane.
      (local.set $from (f64x2.add (local.get $from) (v128.const f64x2 0x1p52 0x1p52)))
      (local.set $to
        (f64x2.add (local.get $to) (v128.const f64x2 0x10000000000001 0x10000000000001)))
      (local.set $from
        (v128.bitselect
          (i8x16.shuffle 0 1 2 3 8 9 10 11 16 17 18 19 24 25 26 27 (local.get $from) (local.get $to))
          (v128.const i32x4 0x10000000 0x10000000 -0x10000000 -0x10000000)
          (i8x16.shuffle 0 1 2 3 8 9 10 11 0 1 2 3 8 9 10 11 (local.get $full) (local.get $full))))
      (v128.store64_lane 0 (local.get $at) (local.get $from))
      (v128.store64_lane 1 (i32.add (local.get $at) (local.get $gap)) (local.get $from))
      (local.set $dy (f64x2.add (local.get $dy) (v128.const f64x2 2 2)))
      (local.set $at (i32.add (local.get $at) (i32.const 8)))
      (br_if $lines (i32.lt_u (local.get $at) (local.get $end))))
    (i32.store (local.get $end) (i32.const 0x10000000))
    (i32.store (i32.add (local.get $end) (local.get $gap)) (i32.const -0x10000000))
    (v128.any_true (local.get $doubt)))

  ;; For `$rows` lines of one plane: the spans of the region grown by one ball, of the region itself,
  ;; and of the region shrunk by another. A ball is a list of (dz, dy, half width): the first lies
  ;; from address 0 to `$outer`, and the second from there to `$inner`; `$height` lines make a plane.
  ;;
  ;; Seven lists are written, `$gap` bytes apart from `$out` on. Six hold the ends of the spans as
  ;; indices into running sums, whose lines are `$nx + 1` long and start at `$base`; an empty span is
  ;; 0 to 0. The seventh is negative where the grown line may have a break, as is the result if any is.
  (func (export "rings")
    (param $at i32) (param $gap i32) (param $rows i32) (param $height i32) (param $outer i32)
    (param $inner i32) (param $base i32) (param $nx i32) (param $out i32) (result i32)
    (local $end i32) (local $ball i32) (local $near i32) (local $list i32)
    (local $bases v128) (local $width v128) (local $half v128) (local $full v128)
    (local $from v128) (local $to v128) (local $a v128) (local $b v128)
    (local $broken v128) (local $any v128)
    (local.set $end (i32.add (local.get $at) (i32.shl (local.get $rows) (i32.const 2))))
    (local.set $width (i32x4.splat (local.get $nx)))
    (local.set $bases
      (i32x4.add (i32x4.splat (local.get $base))
        (i32x4.mul (v128.const i32x4 0 1 2 3) (i32x4.splat (i32.add (local.get $nx) (i32.const 1))))))
    (loop $lines
      (local.set $from (i32x4.splat (i32.const 0x10000000)))
      (local.set $to (i32x4.splat (i32.const -0x10000000)))
      (local.set $broken (v128.const i32x4 0 0 0 0))
      (local.set $ball (i32.const 0))
      (loop $grow
        (local.set $near
          (i32.add (local.get $at)
            (i32.shl
              (i32.add (i32.mul (i32.load (local.get $ball)) (local.get $height))
                (i32.load offset=4 (local.get $ball)))
              (i32.const 2))))
        (local.set $half (v128.load32_splat offset=8 (local.get $ball)))
        (local.set $a (i32x4.sub (v128.load (local.get $near)) (local.get $half)))
        (local.set $b
          (i32x4.add (v128.load (i32.add (local.get $near) (local.get $gap))) (local.get $half)))
        ;; The two spans are apart, and neither is empty.
        (local.set $broken
          (v128.or (local.get $broken)
            (v128.and
              (v128.or (i32x4.sub (local.get $to) (local.get $a))
                (i32x4.sub (local.get $b) (local.get $from)))
              (v128.and (i32x4.sub (local.get $from) (local.get $to))
                (i32x4.sub (local.get $a) (local.get $b))))))
        (local.set $from (i32x4.min_s (local.get $from) (local.get $a)))
        (local.set $to (i32x4.max_s (local.get $to) (local.get $b)))
        (local.set $ball (i32.add (local.get $ball) (i32.const 12)))
        (br_if $grow (i32.lt_u (local.get $ball) (local.get $outer))))
      (local.set $any (v128.or (local.get $any) (local.get $broken)))
      (local.set $from (i32x4.max_s (local.get $from) (v128.const i32x4 0 0 0 0)))
      (local.set $to (i32x4.min_s (local.get $to) (local.get $width)))
      (local.set $full (i32x4.lt_s (local.get $from) (local.get $to)))
      (v128.store (local.get $out)
        (v128.and (local.get $full) (i32x4.add (local.get $from) (local.get $bases))))
      (v128.store (local.tee $list (i32.add (local.get $out) (local.get $gap)))
        (v128.and (local.get $full) (i32x4.add (local.get $to) (local.get $bases))))

      (local.set $from (v128.load (local.get $at)))
      (local.set $to (v128.load (i32.add (local.get $at) (local.get $gap))))
      (local.set $full (i32x4.lt_s (local.get $from) (local.get $to)))
      (v128.store (local.tee $list (i32.add (local.get $list) (local.get $gap)))
        (v128.and (local.get $full) (i32x4.add (local.get $from) (local.get $bases))))
      (v128.store (local.tee $list (i32.add (local.get $list) (local.get $gap)))
        (v128.and (local.get $full) (i32x4.add (local.get $to) (local.get $bases))))

      (block $shrunk
        (loop $shrink
          (br_if $shrunk (i32.ge_u (local.get $ball) (local.get $inner)))
          (local.set $near
            (i32.add (local.get $at)
              (i32.shl
                (i32.add (i32.mul (i32.load (local.get $ball)) (local.get $height))
                  (i32.load offset=4 (local.get $ball)))
                (i32.const 2))))
          (local.set $half (v128.load32_splat offset=8 (local.get $ball)))
          (local.set $from
            (i32x4.max_s (local.get $from)
              (i32x4.add (v128.load (local.get $near)) (local.get $half))))
          (local.set $to
            (i32x4.min_s (local.get $to)
              (i32x4.sub (v128.load (i32.add (local.get $near) (local.get $gap))) (local.get $half))))
          (local.set $ball (i32.add (local.get $ball) (i32.const 12)))
          (br $shrink)))
      (local.set $full (i32x4.lt_s (local.get $from) (local.get $to)))
      (v128.store (local.tee $list (i32.add (local.get $list) (local.get $gap)))
        (v128.and (local.get $full) (i32x4.add (local.get $from) (local.get $bases))))
      (v128.store (local.tee $list (i32.add (local.get $list) (local.get $gap)))
        (v128.and (local.get $full) (i32x4.add (local.get $to) (local.get $bases))))
      (v128.store (i32.add (local.get $list) (local.get $gap)) (local.get $broken))

      (local.set $bases
        (i32x4.add (local.get $bases)
          (i32x4.splat (i32.shl (i32.add (local.get $nx) (i32.const 1)) (i32.const 2)))))
      (local.set $out (i32.add (local.get $out) (i32.const 16)))
      (local.set $at (i32.add (local.get $at) (i32.const 16)))
      (br_if $lines (i32.lt_u (local.get $at) (local.get $end))))
    (i32.sub (i32.const 0) (i32x4.bitmask (local.get $any))))

  ;; Lists the pixels of one plane that have a neighbour outside the region: their columns from
  ;; `$out` on, their rows `$pitch` bytes further and their planes as far again. The next plane's
  ;; lines are `$plane` bytes away, or 0 in 2D. Gives the address after the last column.
  (func (export "rim")
    (param $at i32) (param $gap i32) (param $rows i32) (param $plane i32)
    (param $z i32) (param $y i32) (param $out i32) (param $pitch i32) (result i32)
    (local $end i32) (local $ends i32) (local $from i32) (local $to i32) (local $next i32)
    (local $a v128) (local $b v128) (local $x v128) (local $core v128)
    (local.set $end (i32.add (local.get $at) (i32.shl (local.get $rows) (i32.const 2))))
    (loop $lines
      (local.set $ends (i32.add (local.get $at) (local.get $gap)))
      (local.set $from (i32.load (local.get $at)))
      (local.set $to (i32.load (local.get $ends)))
      (if (i32.lt_s (local.get $from) (local.get $to))
        (then
          ;; The core, from $a to $b, is what all the neighbouring lines cover too.
          (local.set $a
            (i32x4.max_s
              (i32x4.max_s (i32x4.splat (i32.add (local.get $from) (i32.const 1)))
                (i32x4.max_s (v128.load32_splat (i32.sub (local.get $at) (i32.const 4)))
                  (v128.load32_splat offset=4 (local.get $at))))
              (i32x4.max_s (v128.load32_splat (i32.sub (local.get $at) (local.get $plane)))
                (v128.load32_splat (i32.add (local.get $at) (local.get $plane))))))
          (local.set $b
            (i32x4.min_s
              (i32x4.min_s (i32x4.splat (i32.sub (local.get $to) (i32.const 1)))
                (i32x4.min_s (v128.load32_splat (i32.sub (local.get $ends) (i32.const 4)))
                  (v128.load32_splat offset=4 (local.get $ends))))
              (i32x4.min_s (v128.load32_splat (i32.sub (local.get $ends) (local.get $plane)))
                (v128.load32_splat (i32.add (local.get $ends) (local.get $plane))))))
          (local.set $core
            (i32x4.max_s (i32x4.sub (local.get $b) (local.get $a)) (v128.const i32x4 0 0 0 0)))
          (local.set $next
            (i32.add (local.get $out)
              (i32.shl
                (i32.sub (i32.sub (local.get $to) (local.get $from))
                  (i32x4.extract_lane 0 (local.get $core)))
                (i32.const 2))))
          (local.set $x (i32x4.add (i32x4.splat (local.get $from)) (v128.const i32x4 0 1 2 3)))
          (loop $pixels
            (v128.store (local.get $out)
              (i32x4.add (local.get $x)
                (v128.and (local.get $core) (i32x4.ge_s (local.get $x) (local.get $a)))))
            (v128.store (i32.add (local.get $out) (local.get $pitch)) (i32x4.splat (local.get $y)))
            (v128.store (i32.add (local.get $out) (i32.shl (local.get $pitch) (i32.const 1)))
              (i32x4.splat (local.get $z)))
            (local.set $x (i32x4.add (local.get $x) (v128.const i32x4 4 4 4 4)))
            (local.set $out (i32.add (local.get $out) (i32.const 16)))
            (br_if $pixels (i32.lt_u (local.get $out) (local.get $next))))
          (local.set $out (local.get $next))))
      (local.set $y (i32.add (local.get $y) (i32.const 1)))
      (local.set $at (i32.add (local.get $at) (i32.const 4)))
      (br_if $lines (i32.lt_u (local.get $at) (local.get $end))))
    (local.get $out)))
