;; Filters on lines of f32, four pixels at a time. `filters.ts` lays the memory out.
;; Every loop may read and write up to three pixels past its end.
(module
  (memory (export "memory") 1)

  ;; A weighted sum of lines. From address 0 to `$taps` lie pairs: a line's address, and its weight.
  (func (export "mix") (param $out i32) (param $bytes i32) (param $taps i32)
    (local $at i32) (local $tap i32) (local $sum v128)
    (loop $pixels
      (local.set $sum (v128.const f32x4 0 0 0 0))
      (local.set $tap (i32.const 0))
      (loop $lines
        (local.set $sum
          (f32x4.add (local.get $sum)
            (f32x4.mul (v128.load32_splat offset=4 (local.get $tap))
              (v128.load (i32.add (i32.load (local.get $tap)) (local.get $at))))))
        (br_if $lines
          (i32.lt_u (local.tee $tap (i32.add (local.get $tap) (i32.const 8))) (local.get $taps))))
      (v128.store (i32.add (local.get $out) (local.get $at)) (local.get $sum))
      (br_if $pixels
        (i32.lt_u (local.tee $at (i32.add (local.get $at) (i32.const 16))) (local.get $bytes)))))

  ;; A line of the words that `field.ts` describes. `$in` is the address of the smoothed line's left
  ;; margin of one pixel. Its neighbours lie `$row` bytes away along y and `$plane` bytes along z,
  ;; which is 0 in 2D.
  (func (export "edges")
    (param $out i32) (param $bytes i32) (param $in i32) (param $row i32) (param $plane i32)
    (param $floor f32) (param $perLevel f32) (param $perBend f32)
    (local $end i32) (local $up i32) (local $down i32) (local $front i32) (local $back i32)
    (local $own v128) (local $twice v128) (local $low v128) (local $high v128)
    (local $gx v128) (local $gy v128) (local $gz v128) (local $square v128) (local $slope v128)
    (local $straight v128) (local $mixed v128) (local $scale v128) (local $strength v128)
    (local.set $end (i32.add (local.get $out) (local.get $bytes)))
    (loop $pixels
      (local.set $up (i32.sub (local.get $in) (local.get $row)))
      (local.set $down (i32.add (local.get $in) (local.get $row)))
      (local.set $own (v128.load offset=4 (local.get $in)))
      (local.set $twice (f32x4.add (local.get $own) (local.get $own)))

      ;; `$gx`, `$gy` and `$gz` are twice the downhill slope. `$straight` and `$mixed` gather the
      ;; Hessian's quadratic form in that vector: its diagonal, and twice the rest.
      (local.set $low (v128.load (local.get $in)))
      (local.set $high (v128.load offset=8 (local.get $in)))
      (local.set $gx (f32x4.sub (local.get $low) (local.get $high)))
      (local.set $square (f32x4.mul (local.get $gx) (local.get $gx)))
      (local.set $straight
        (f32x4.mul (local.get $square)
          (f32x4.sub (f32x4.add (local.get $low) (local.get $high)) (local.get $twice))))

      (local.set $low (v128.load offset=4 (local.get $up)))
      (local.set $high (v128.load offset=4 (local.get $down)))
      (local.set $gy (f32x4.sub (local.get $low) (local.get $high)))
      (local.set $scale (f32x4.mul (local.get $gy) (local.get $gy)))
      (local.set $square (f32x4.add (local.get $square) (local.get $scale)))
      (local.set $straight
        (f32x4.add (local.get $straight)
          (f32x4.mul (local.get $scale)
            (f32x4.sub (f32x4.add (local.get $low) (local.get $high)) (local.get $twice)))))
      (local.set $mixed
        (f32x4.mul (f32x4.mul (local.get $gx) (local.get $gy))
          (f32x4.sub
            (f32x4.sub (v128.load (local.get $up)) (v128.load offset=8 (local.get $up)))
            (f32x4.sub (v128.load (local.get $down)) (v128.load offset=8 (local.get $down))))))

      (if (local.get $plane) (then
        (local.set $front (i32.sub (local.get $in) (local.get $plane)))
        (local.set $back (i32.add (local.get $in) (local.get $plane)))
        (local.set $low (v128.load offset=4 (local.get $front)))
        (local.set $high (v128.load offset=4 (local.get $back)))
        (local.set $gz (f32x4.sub (local.get $low) (local.get $high)))
        (local.set $scale (f32x4.mul (local.get $gz) (local.get $gz)))
        (local.set $square (f32x4.add (local.get $square) (local.get $scale)))
        (local.set $straight
          (f32x4.add (local.get $straight)
            (f32x4.mul (local.get $scale)
              (f32x4.sub (f32x4.add (local.get $low) (local.get $high)) (local.get $twice)))))
        (local.set $mixed
          (f32x4.add (local.get $mixed)
            (f32x4.mul (local.get $gz)
              (f32x4.add
                (f32x4.mul (local.get $gx)
                  (f32x4.sub
                    (f32x4.sub (v128.load (local.get $front))
                      (v128.load offset=8 (local.get $front)))
                    (f32x4.sub (v128.load (local.get $back))
                      (v128.load offset=8 (local.get $back)))))
                (f32x4.mul (local.get $gy)
                  (f32x4.sub
                    (f32x4.sub (v128.load offset=4 (i32.sub (local.get $front) (local.get $row)))
                      (v128.load offset=4 (i32.add (local.get $front) (local.get $row))))
                    (f32x4.sub (v128.load offset=4 (i32.sub (local.get $back) (local.get $row)))
                      (v128.load offset=4 (i32.add (local.get $back) (local.get $row))))))))))))

      (local.set $slope (f32x4.sqrt (local.get $square)))
      (local.set $scale (f32x4.div (v128.const f32x4 127 127 127 127) (local.get $slope)))
      (local.set $strength
        (f32x4.div (f32x4.mul (local.get $slope) (v128.const f32x4 63.5 63.5 63.5 63.5))
          (f32x4.add
            (f32x4.add (f32x4.splat (local.get $floor))
              (f32x4.mul (local.get $slope) (v128.const f32x4 0.5 0.5 0.5 0.5)))
            (f32x4.add
              (f32x4.mul (f32x4.splat (local.get $perLevel))
                (f32x4.pmax (local.get $own) (v128.const f32x4 0 0 0 0)))
              (f32x4.mul (f32x4.splat (local.get $perBend))
                (f32x4.pmax (v128.const f32x4 0 0 0 0)
                  (f32x4.div
                    (f32x4.add (local.get $straight)
                      (f32x4.mul (local.get $mixed) (v128.const f32x4 0.5 0.5 0.5 0.5)))
                    (local.get $square))))))))

      ;; Adding 1.5 × 2^23 rounds a number into the low byte of its lane.
      (local.set $low (v128.const f32x4 0x1.8p23 0x1.8p23 0x1.8p23 0x1.8p23))
      (v128.store (local.get $out)
        (v128.and
          ;; No edge where the slope is 0 or its square has overflowed.
          (v128.and (f32x4.gt (local.get $square) (v128.const f32x4 1e-36 1e-36 1e-36 1e-36))
            (f32x4.lt (local.get $square) (v128.const f32x4 inf inf inf inf)))
          (i8x16.shuffle 0 1 16 17 2 3 18 19 4 5 20 21 6 7 22 23
            (i8x16.shuffle 0 16 4 20 8 24 12 28 0 0 0 0 0 0 0 0
              (f32x4.add (local.get $low) (f32x4.mul (local.get $gx) (local.get $scale)))
              (f32x4.add (local.get $low) (f32x4.mul (local.get $gy) (local.get $scale))))
            (i8x16.shuffle 0 16 4 20 8 24 12 28 0 0 0 0 0 0 0 0
              (f32x4.add (local.get $low) (f32x4.mul (local.get $gz) (local.get $scale)))
              (f32x4.add (local.get $low) (local.get $strength))))))
      (local.set $in (i32.add (local.get $in) (i32.const 16)))
      (br_if $pixels
        (i32.lt_u (local.tee $out (i32.add (local.get $out) (i32.const 16))) (local.get $end))))))
