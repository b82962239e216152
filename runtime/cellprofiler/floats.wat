;; Loops over pixel values, for floats.ts and its users. Values are held as f64, and with `single`
;; each result is rounded to f32, which gives what f32 arithmetic gives. Counts may be 0.
(module
  (import "work" "memory" (memory 1))

  (func $round (param $value f64) (param $single i32) (result f64)
    (select (f64.promote_f32 (f32.demote_f64 (local.get $value))) (local.get $value) (local.get $single)))

  ;; Stores the least and the greatest value, NaN aside, at `into`.
  (func (export "extremes") (param $at i32) (param $count i32) (param $into i32)
    (local $low v128) (local $high v128) (local $value v128)
    (local.set $high (f64x2.neg (local.tee $low (v128.const f64x2 inf inf))))
    (block $done (loop $values
      (br_if $done (i32.eqz (local.get $count)))
      (local.set $value (v128.load64_splat (local.get $at)))
      (local.set $low (f64x2.pmin (local.get $low) (local.get $value)))
      (local.set $high (f64x2.pmax (local.get $high) (local.get $value)))
      (local.set $at (i32.add (local.get $at) (i32.const 8)))
      (local.set $count (i32.sub (local.get $count) (i32.const 1)))
      (br $values)))
    (v128.store64_lane 0 (local.get $into) (local.get $low))
    (v128.store64_lane offset=8 0 (local.get $into) (local.get $high)))

  (func $addLanes (param $pair v128) (param $single i32) (result f64)
    (call $round
      (f64.add (f64x2.extract_lane 0 (local.get $pair)) (f64x2.extract_lane 1 (local.get $pair)))
      (local.get $single)))

  ;; Up to 128 values in 8 running sums; longer stretches by halves.
  (func $pairwise (export "pairwise") (param $at i32) (param $count i32) (param $single i32) (result f64)
    (local $half i32) (local $total f64) (local $a v128) (local $b v128) (local $c v128) (local $d v128)
    (if (i32.gt_u (local.get $count) (i32.const 128)) (then
      (local.set $half (i32.shl (i32.shr_u (local.get $count) (i32.const 4)) (i32.const 3)))
      (return (call $round
        (f64.add
          (call $pairwise (local.get $at) (local.get $half) (local.get $single))
          (call $pairwise (i32.add (local.get $at) (i32.shl (local.get $half) (i32.const 3)))
            (i32.sub (local.get $count) (local.get $half)) (local.get $single)))
        (local.get $single)))))
    (block $done (loop $eights
      (br_if $done (i32.lt_u (local.get $count) (i32.const 8)))
      (local.set $a (f64x2.add (local.get $a) (v128.load (local.get $at))))
      (local.set $b (f64x2.add (local.get $b) (v128.load offset=16 (local.get $at))))
      (local.set $c (f64x2.add (local.get $c) (v128.load offset=32 (local.get $at))))
      (local.set $d (f64x2.add (local.get $d) (v128.load offset=48 (local.get $at))))
      (if (local.get $single) (then
        (local.set $a (f64x2.promote_low_f32x4 (f32x4.demote_f64x2_zero (local.get $a))))
        (local.set $b (f64x2.promote_low_f32x4 (f32x4.demote_f64x2_zero (local.get $b))))
        (local.set $c (f64x2.promote_low_f32x4 (f32x4.demote_f64x2_zero (local.get $c))))
        (local.set $d (f64x2.promote_low_f32x4 (f32x4.demote_f64x2_zero (local.get $d))))))
      (local.set $at (i32.add (local.get $at) (i32.const 64)))
      (local.set $count (i32.sub (local.get $count) (i32.const 8)))
      (br $eights)))
    (local.set $total (f64.add
      (call $round
        (f64.add (call $addLanes (local.get $a) (local.get $single)) (call $addLanes (local.get $b) (local.get $single)))
        (local.get $single))
      (call $round
        (f64.add (call $addLanes (local.get $c) (local.get $single)) (call $addLanes (local.get $d) (local.get $single)))
        (local.get $single))))
    (loop $rest
      (local.set $total (call $round (local.get $total) (local.get $single)))
      (if (local.get $count) (then
        (local.set $total (f64.add (local.get $total) (f64.load (local.get $at))))
        (local.set $at (i32.add (local.get $at) (i32.const 8)))
        (local.set $count (i32.sub (local.get $count) (i32.const 1)))
        (br $rest))))
    (local.get $total))

  ;; Takes `low` from each value, two at a time.
  (func (export "subtract") (param $at i32) (param $count i32) (param $low f64) (param $single i32)
    (local $pair v128)
    (loop $pairs
      (if (i32.gt_s (local.get $count) (i32.const 0)) (then
        (local.set $pair (f64x2.sub (v128.load (local.get $at)) (f64x2.splat (local.get $low))))
        (if (local.get $single) (then
          (local.set $pair (f64x2.promote_low_f32x4 (f32x4.demote_f64x2_zero (local.get $pair))))))
        (v128.store (local.get $at) (local.get $pair))
        (local.set $at (i32.add (local.get $at) (i32.const 16)))
        (local.set $count (i32.sub (local.get $count) (i32.const 2)))
        (br $pairs)))))

  ;; Multiplies each value by `factor`, and holds it between `least` and `most`.
  (func (export "clamp") (param $at i32) (param $count i32) (param $factor f64) (param $least f64) (param $most f64)
    (loop $values
      (if (local.get $count) (then
        (f64.store (local.get $at) (f64.min (local.get $most)
          (f64.max (local.get $least) (f64.mul (local.get $factor) (f64.load (local.get $at))))))
        (local.set $at (i32.add (local.get $at) (i32.const 8)))
        (local.set $count (i32.sub (local.get $count) (i32.const 1)))
        (br $values)))))

  ;; Divides each value by `factor` × its weight + 2⁻⁵², without rounding to f32.
  (func (export "divide") (param $at i32) (param $count i32) (param $factor f64) (param $weights i32)
    (loop $values
      (if (local.get $count) (then
        (f64.store (local.get $at) (f64.div (f64.load (local.get $at))
          (f64.add (f64.mul (local.get $factor) (f64.load (local.get $weights))) (f64.const 0x1p-52))))
        (local.set $weights (i32.add (local.get $weights) (i32.const 8)))
        (local.set $at (i32.add (local.get $at) (i32.const 8)))
        (local.set $count (i32.sub (local.get $count) (i32.const 1)))
        (br $values)))))

  ;; Deals the values into those up to `level` and those above it, and counts the first.
  (func (export "split") (param $at i32) (param $count i32) (param $level f64) (param $darks i32) (param $bright i32) (result i32)
    (local $dark i32) (local $value f64) (local $step i32)
    (local.set $dark (local.get $darks))
    (loop $values
      (if (local.get $count) (then
        (f64.store (local.get $dark) (local.tee $value (f64.load (local.get $at))))
        (f64.store (local.get $bright) (local.get $value))
        (local.set $step (i32.shl (f64.gt (local.get $value) (local.get $level)) (i32.const 3)))
        (local.set $bright (i32.add (local.get $bright) (local.get $step)))
        (local.set $dark (i32.add (local.get $dark) (i32.xor (local.get $step) (i32.const 8))))
        (local.set $at (i32.add (local.get $at) (i32.const 8)))
        (local.set $count (i32.sub (local.get $count) (i32.const 1)))
        (br $values))))
    (i32.shr_u (i32.sub (local.get $dark) (local.get $darks)) (i32.const 3)))

  ;; Adds each value to its bin's i32 count. `scale` finds the bin to within one, and `edges` decide.
  (func (export "countBins") (param $at i32) (param $count i32) (param $edges i32) (param $scale f64) (param $counts i32) (param $last i32)
    (local $value f64) (local $bin i32) (local $place i32)
    (loop $values
      (if (local.get $count) (then
        (local.set $bin (i32.trunc_sat_f64_s (f64.mul (local.get $scale)
          (f64.sub (local.tee $value (f64.load (local.get $at))) (f64.load (local.get $edges))))))
        (local.set $bin (select (local.get $bin) (local.get $last) (i32.lt_u (local.get $bin) (local.get $last))))
        (local.set $place (i32.add (local.get $edges) (i32.shl (local.get $bin) (i32.const 3))))
        (local.set $bin (i32.add (local.get $bin) (i32.sub
          (f64.ge (local.get $value) (f64.load offset=8 (local.get $place)))
          (f64.lt (local.get $value) (f64.load (local.get $place))))))
        (local.set $place (i32.add (local.get $counts) (i32.shl
          (select (local.get $bin) (local.get $last) (i32.lt_u (local.get $bin) (local.get $last))) (i32.const 2))))
        (i32.store (local.get $place) (i32.add (i32.load (local.get $place)) (i32.const 1)))
        (local.set $at (i32.add (local.get $at) (i32.const 8)))
        (local.set $count (i32.sub (local.get $count) (i32.const 1)))
        (br $values)))))

  ;; Counts values by their nearest 16-bit level, and notes each level's value. Gives 0 if a value
  ;; has no level, or two share one.
  (func (export "countLevels") (param $at i32) (param $count i32) (param $counts i32) (param $levels i32) (result i32)
    (local $value f64) (local $level i32) (local $tally i32) (local $seen i32)
    (loop $values
      (if (local.get $count) (then
        (local.set $value (f64.load (local.get $at)))
        (if (i32.eqz (i32.and (f64.ge (local.get $value) (f64.const 0)) (f64.le (local.get $value) (f64.const 1))))
          (then (return (i32.const 0))))
        (local.set $level (i32.trunc_f64_s (f64.add (f64.mul (local.get $value) (f64.const 65535)) (f64.const 0.5))))
        (local.set $tally (i32.add (local.get $counts) (i32.shl (local.get $level) (i32.const 2))))
        (local.set $level (i32.add (local.get $levels) (i32.shl (local.get $level) (i32.const 3))))
        (if (local.tee $seen (i32.load (local.get $tally))) (then
          (if (f64.ne (f64.load (local.get $level)) (local.get $value)) (then (return (i32.const 0))))))
        (f64.store (local.get $level) (local.get $value))
        (i32.store (local.get $tally) (i32.add (local.get $seen) (i32.const 1)))
        (local.set $at (i32.add (local.get $at) (i32.const 8)))
        (local.set $count (i32.sub (local.get $count) (i32.const 1)))
        (br $values))))
    (i32.const 1))

  ;; Moves the levels that have a count to the front of both arrays, and tells how many there are.
  (func (export "packLevels") (param $counts i32) (param $levels i32) (result i32)
    (local $level i32) (local $used i32) (local $seen i32)
    (loop $all
      (if (local.tee $seen (i32.load (i32.add (local.get $counts) (i32.shl (local.get $level) (i32.const 2))))) (then
        (i32.store (i32.add (local.get $counts) (i32.shl (local.get $used) (i32.const 2))) (local.get $seen))
        (f64.store (i32.add (local.get $levels) (i32.shl (local.get $used) (i32.const 3)))
          (f64.load (i32.add (local.get $levels) (i32.shl (local.get $level) (i32.const 3)))))
        (local.set $used (i32.add (local.get $used) (i32.const 1)))))
      (br_if $all (i32.lt_u (local.tee $level (i32.add (local.get $level) (i32.const 1))) (i32.const 65536))))
    (local.get $used))

  ;; Swaps the keys at two addresses, and their i32 positions, which lie at `base` + address / 2.
  (func $swap (param $a i32) (param $b i32) (param $base i32)
    (local $key f64) (local $position i32)
    (local.set $key (f64.load (local.get $a)))
    (f64.store (local.get $a) (f64.load (local.get $b)))
    (f64.store (local.get $b) (local.get $key))
    (local.set $a (i32.add (local.get $base) (i32.shr_u (local.get $a) (i32.const 1))))
    (local.set $b (i32.add (local.get $base) (i32.shr_u (local.get $b) (i32.const 1))))
    (local.set $position (i32.load (local.get $a)))
    (i32.store (local.get $a) (i32.load (local.get $b)))
    (i32.store (local.get $b) (local.get $position)))

  ;; Swaps two keys if the second is less, and tells whether it was.
  (func $arrange (param $a i32) (param $b i32) (param $base i32) (result i32)
    (if (result i32) (f64.lt (f64.load (local.get $b)) (f64.load (local.get $a)))
      (then (call $swap (local.get $a) (local.get $b) (local.get $base)) (i32.const 1))
      (else (i32.const 0))))

  ;; Sorts the keys from `first` to `last`. It calls itself for the shorter part, to bound the depth.
  (func $sort (param $first i32) (param $last i32) (param $base i32)
    (local $left i32) (local $right i32) (local $centre i32) (local $pivot f64)
    (loop $parts
      (if (i32.gt_u (local.get $last) (i32.add (local.get $first) (i32.const 120))) (then
        (local.set $centre (i32.add (local.get $first)
          (i32.and (i32.shr_u (i32.sub (local.get $last) (local.get $first)) (i32.const 1)) (i32.const -8))))
        (drop (call $arrange (local.get $first) (local.get $centre) (local.get $base)))
        (drop (call $arrange (local.get $centre) (local.get $last) (local.get $base)))
        (drop (call $arrange (local.get $first) (local.get $centre) (local.get $base)))
        (local.set $pivot (f64.load (local.get $centre)))
        (local.set $left (local.get $first))
        (call $swap (local.get $centre) (local.tee $right (i32.sub (local.get $last) (i32.const 8))) (local.get $base))
        (loop $pairs
          (loop $up (br_if $up
            (f64.lt (f64.load (local.tee $left (i32.add (local.get $left) (i32.const 8)))) (local.get $pivot))))
          (loop $down (br_if $down
            (f64.lt (local.get $pivot) (f64.load (local.tee $right (i32.sub (local.get $right) (i32.const 8)))))))
          (if (i32.lt_u (local.get $left) (local.get $right)) (then
            (call $swap (local.get $left) (local.get $right) (local.get $base))
            (br $pairs))))
        (call $swap (local.get $left) (i32.sub (local.get $last) (i32.const 8)) (local.get $base))
        (if (i32.lt_u (local.get $left) (local.get $centre))
          (then
            (call $sort (local.get $first) (i32.sub (local.get $left) (i32.const 8)) (local.get $base))
            (local.set $first (i32.add (local.get $left) (i32.const 8))))
          (else
            (call $sort (i32.add (local.get $left) (i32.const 8)) (local.get $last) (local.get $base))
            (local.set $last (i32.sub (local.get $left) (i32.const 8)))))
        (br $parts))))
    (local.set $right (local.get $first))
    (loop $insert
      (if (i32.lt_u (local.get $right) (local.get $last)) (then
        (local.set $left (local.tee $right (i32.add (local.get $right) (i32.const 8))))
        (loop $sink
          (if (call $arrange (i32.sub (local.get $left) (i32.const 8)) (local.get $left) (local.get $base)) (then
            (br_if $sink (i32.gt_u (local.tee $left (i32.sub (local.get $left) (i32.const 8))) (local.get $first))))))
        (br $insert)))))

  ;; Sorts the keys, and writes in `order` where each came from.
  (func (export "quickOrder") (param $keys i32) (param $count i32) (param $order i32)
    (local $k i32)
    (if (i32.eqz (local.get $count)) (then (return)))
    (loop $number
      (i32.store (i32.add (local.get $order) (i32.shl (local.get $k) (i32.const 2))) (local.get $k))
      (br_if $number (i32.lt_u (local.tee $k (i32.add (local.get $k) (i32.const 1))) (local.get $count))))
    (call $sort (local.get $keys)
      (i32.add (local.get $keys) (i32.shl (i32.sub (local.get $count) (i32.const 1)) (i32.const 3)))
      (i32.sub (local.get $order) (i32.shr_u (local.get $keys) (i32.const 1)))))

  ;; Clears the byte of each value that does not reach its level. Levels lie `step` bytes apart.
  (func (export "clearBelow") (param $at i32) (param $count i32) (param $levels i32) (param $step i32) (param $flags i32)
    (loop $values
      (if (local.get $count) (then
        (i32.store8 (local.get $flags) (i32.and (i32.load8_u (local.get $flags))
          (f64.ge (f64.load (local.get $at)) (f64.load (local.get $levels)))))
        (local.set $flags (i32.add (local.get $flags) (i32.const 1)))
        (local.set $levels (i32.add (local.get $levels) (local.get $step)))
        (local.set $at (i32.add (local.get $at) (i32.const 8)))
        (local.set $count (i32.sub (local.get $count) (i32.const 1)))
        (br $values))))))
