;; Deals shuffles four at a time, and walks the close pairs for 128 at a time. dealer.ts lays out the
;; memory and explains the method; gpu/distance/shuffle.ts draws the same numbers.
;;
;; A row is 32 bytes: a vector of "from" bits, then one of "to" bits. In a hand, a row holds 32 cells
;; of four shuffles, a word each. In the table, a row holds one cell of 128 shuffles.
(module
  (memory (export "memory") 1)

  ;; Marks each free cell of a hand with a chance of so many 64ths, above 0. Reads the four keys at
  ;; $keys and writes how many cells each shuffle marked after them.
  (func (export "scatter")
    (param $row i32) (param $cells i32) (param $keys i32) (param $mark i32) (param $chance i32)
    (local $key v128) (local $base v128) (local $state v128) (local $x v128) (local $bits v128)
    (local $taken v128) (local $from v128) (local $to v128) (local $digits i32) (local $lowest i32)
    (local $golden v128) (local $first v128) (local $second v128)
    (local.set $golden (i32x4.splat (i32.const 0x9e3779b9)))
    (local.set $first (i32x4.splat (i32.const 0x21f0aaad)))
    (local.set $second (i32x4.splat (i32.const 0x735a2d97)))
    (local.set $key (v128.load (local.get $keys)))
    (local.set $lowest (i32.ctz (local.get $chance)))
    (local.set $base (i32x4.add (local.get $key)
      (i32x4.mul (local.get $golden) (i32x4.splat (local.get $lowest)))))
    (local.set $from (i32x4.splat (i32.sub (i32.const 0) (i32.and (local.get $mark) (i32.const 1)))))
    (local.set $to (i32x4.splat (i32.sub (i32.const 0) (i32.shr_u (local.get $mark) (i32.const 1)))))
    (loop $rows
      ;; Each binary digit of the chance, from the lowest, takes the odds halfway to 0 or to 1.
      (local.set $bits (v128.const i64x2 0 0))
      (local.set $state (local.get $base))
      (local.set $digits (i32.shr_u (i32.or (local.get $chance) (i32.const 64)) (local.get $lowest)))
      (loop $digit
        (local.set $x (v128.xor (local.get $state) (i32x4.shr_u (local.get $state) (i32.const 16))))
        (local.set $x (v128.xor (i32x4.mul (local.get $x) (local.get $first)) (local.get $key)))
        (local.set $x (v128.xor (local.get $x) (i32x4.shr_u (local.get $x) (i32.const 15))))
        (local.set $x (i32x4.mul (local.get $x) (local.get $second)))
        (local.set $x (v128.xor (local.get $x) (i32x4.shr_u (local.get $x) (i32.const 15))))
        (local.set $bits (if (result v128) (i32.and (local.get $digits) (i32.const 1))
          (then (v128.or (local.get $bits) (local.get $x)))
          (else (v128.and (local.get $bits) (local.get $x)))))
        (local.set $state (i32x4.add (local.get $state) (local.get $golden)))
        (local.set $digits (i32.shr_u (local.get $digits) (i32.const 1)))
        (br_if $digit (i32.gt_u (local.get $digits) (i32.const 1))))
      (local.set $bits (v128.andnot (local.get $bits)
        (v128.or (v128.load (local.get $row)) (v128.load offset=16 (local.get $row)))))
      (if (i32.lt_s (local.get $cells) (i32.const 32)) (then
        (local.set $bits (v128.andnot (local.get $bits)
          (i32x4.splat (i32.shl (i32.const -1) (local.get $cells)))))))
      (v128.store (local.get $row)
        (v128.or (v128.load (local.get $row)) (v128.and (local.get $bits) (local.get $from))))
      (v128.store offset=16 (local.get $row)
        (v128.or (v128.load offset=16 (local.get $row)) (v128.and (local.get $bits) (local.get $to))))
      (local.set $taken (i32x4.add (local.get $taken) (i32x4.extadd_pairwise_i16x8_u
        (i16x8.extadd_pairwise_i8x16_u (i8x16.popcnt (local.get $bits))))))
      (local.set $base (i32x4.add (local.get $base) (i32x4.shl (local.get $golden) (i32.const 3))))
      (local.set $row (i32.add (local.get $row) (i32.const 32)))
      (local.set $cells (i32.sub (local.get $cells) (i32.const 32)))
      (br_if $rows (i32.gt_s (local.get $cells) (i32.const 0))))
    (v128.store offset=16 (local.get $keys) (local.get $taken)))

  ;; In the shuffle whose first word is at $word, marks $change more free cells, or frees as many
  ;; marked ones if it is negative. It is not 0.
  (func (export "correct")
    (param $word i32) (param $cells i32) (param $key i32) (param $mark i32) (param $change i32)
    (local $state i32) (local $x i32) (local $at i32) (local $fits i32)
    (local $from i32) (local $to i32) (local $freeing i32)
    (local.set $from (i32.sub (i32.const 0) (i32.and (local.get $mark) (i32.const 1))))
    (local.set $to (i32.sub (i32.const 0) (i32.shr_u (local.get $mark) (i32.const 1))))
    (local.set $freeing (i32.shr_s (local.get $change) (i32.const 31)))
    (local.set $change (i32.sub (i32.xor (local.get $change) (local.get $freeing)) (local.get $freeing)))
    (local.set $state (local.get $key))
    (loop $draws
      (local.set $x (i32.xor (local.get $state) (i32.shr_u (local.get $state) (i32.const 16))))
      (local.set $x (i32.xor (i32.mul (local.get $x) (i32.const 0x21f0aaad)) (local.get $key)))
      (local.set $x (i32.xor (local.get $x) (i32.shr_u (local.get $x) (i32.const 15))))
      (local.set $x (i32.mul (local.get $x) (i32.const 0x735a2d97)))
      (local.set $x (i32.xor (local.get $x) (i32.shr_u (local.get $x) (i32.const 15))))
      ;; The cell: the high half of a product.
      (local.set $x (i32.wrap_i64 (i64.shr_u
        (i64.mul (i64.extend_i32_u (local.get $x)) (i64.extend_i32_u (local.get $cells)))
        (i64.const 32))))
      (local.set $at (i32.add (local.get $word) (i32.and (local.get $x) (i32.const -32))))
      (local.set $fits (i32.and (i32.shl (i32.const 1) (local.get $x)) (i32.xor (i32.const -1) (i32.or
        (i32.xor (i32.load (local.get $at)) (i32.and (local.get $from) (local.get $freeing)))
        (i32.xor (i32.load offset=16 (local.get $at)) (i32.and (local.get $to) (local.get $freeing)))))))
      (i32.store (local.get $at)
        (i32.xor (i32.load (local.get $at)) (i32.and (local.get $fits) (local.get $from))))
      (i32.store offset=16 (local.get $at)
        (i32.xor (i32.load offset=16 (local.get $at)) (i32.and (local.get $fits) (local.get $to))))
      (local.set $state (i32.add (local.get $state) (i32.const 0x9e3779b9)))
      (local.set $change (i32.sub (local.get $change) (i32.shr_u (local.get $fits) (local.get $x))))
      (br_if $draws (local.get $change))))

  ;; Copies a hand to every 32nd row from $target, turning marks into roles.
  (func (export "stack") (param $row i32) (param $end i32) (param $target i32) (param $rest i32)
    (local $from v128) (local $to v128)
    (local.set $from (i32x4.splat (i32.sub (i32.const 0) (i32.and (local.get $rest) (i32.const 1)))))
    (local.set $to (i32x4.splat (i32.sub (i32.const 0) (i32.shr_u (local.get $rest) (i32.const 1)))))
    (loop $rows
      (v128.store (local.get $target) (v128.xor (v128.load (local.get $row)) (local.get $from)))
      (v128.store offset=16 (local.get $target)
        (v128.xor (v128.load offset=16 (local.get $row)) (local.get $to)))
      (local.set $target (i32.add (local.get $target) (i32.const 1024)))
      (local.set $row (i32.add (local.get $row) (i32.const 32)))
      (br_if $rows (i32.lt_u (local.get $row) (local.get $end)))))

  ;; Transposes the bits of each 32 rows, word by word: 32 stacked hands become 32 cells.
  (func (export "transpose") (param $block i32) (param $end i32)
    (local $width i32) (local $gap i32) (local $offset i32) (local $p i32) (local $q i32)
    (local $mask v128) (local $swapped v128)
    (loop $blocks
      (local.set $width (i32.const 16))
      (local.set $mask (i32x4.splat (i32.const 0xffff)))
      (loop $widths
        (local.set $gap (i32.shl (local.get $width) (i32.const 5)))
        (local.set $offset (i32.const 0))
        (loop $vectors
          (local.set $p (i32.add (local.get $block) (local.get $offset)))
          (local.set $q (i32.add (local.get $p) (local.get $gap)))
          (local.set $swapped (v128.and (local.get $mask) (v128.xor
            (i32x4.shr_u (v128.load (local.get $p)) (local.get $width)) (v128.load (local.get $q)))))
          (v128.store (local.get $p)
            (v128.xor (v128.load (local.get $p)) (i32x4.shl (local.get $swapped) (local.get $width))))
          (v128.store (local.get $q) (v128.xor (v128.load (local.get $q)) (local.get $swapped)))
          (local.set $offset (i32.and (i32.xor (local.get $gap) (i32.const -1))
            (i32.add (i32.add (local.get $offset) (local.get $gap)) (i32.const 16))))
          (br_if $vectors (i32.lt_u (local.get $offset) (i32.const 1024))))
        (local.set $width (i32.shr_u (local.get $width) (i32.const 1)))
        (local.set $mask (v128.xor (local.get $mask) (i32x4.shl (local.get $mask) (local.get $width))))
        (br_if $widths (local.get $width)))
      (local.set $block (i32.add (local.get $block) (i32.const 1024)))
      (br_if $blocks (i32.lt_u (local.get $block) (local.get $end)))))

  ;; For each pair of cells, writes a row at $hit: the shuffles in which the first finds the second,
  ;; and those in which the second finds the first. A cell that has found one is measured from no more.
  (func (export "meet") (param $table i32) (param $pair i32) (param $end i32) (param $hit i32)
    (local $i i32) (local $j i32) (local $forth v128) (local $back v128)
    (loop $pairs
      (local.set $i (i32.add (local.get $table) (i32.shl (i32.load (local.get $pair)) (i32.const 5))))
      (local.set $j
        (i32.add (local.get $table) (i32.shl (i32.load offset=4 (local.get $pair)) (i32.const 5))))
      (local.set $forth (v128.and (v128.load (local.get $i)) (v128.load offset=16 (local.get $j))))
      (local.set $back (v128.and (v128.load (local.get $j)) (v128.load offset=16 (local.get $i))))
      (v128.store (local.get $i) (v128.xor (v128.load (local.get $i)) (local.get $forth)))
      (v128.store (local.get $j) (v128.xor (v128.load (local.get $j)) (local.get $back)))
      (v128.store (local.get $hit) (local.get $forth))
      (v128.store offset=16 (local.get $hit) (local.get $back))
      (local.set $hit (i32.add (local.get $hit) (i32.const 32)))
      (local.set $pair (i32.add (local.get $pair) (i32.const 8)))
      (br_if $pairs (i32.lt_u (local.get $pair) (local.get $end)))))

  ;; Counts each bit over at most 127 rows of hits. Bit k of byte j goes to byte 16k + j of $tally.
  (func (export "tally") (param $hits i32) (param $end i32) (param $tally i32)
    (local $at i32) (local $bit v128) (local $count v128)
    (local.set $bit (i8x16.splat (i32.const 1)))
    (loop $bits
      (local.set $at (local.get $hits))
      (local.set $count (v128.const i64x2 0 0))
      (loop $rows
        (local.set $count (i8x16.sub (local.get $count) (i8x16.add
          (i8x16.eq (local.get $bit) (v128.and (local.get $bit) (v128.load (local.get $at))))
          (i8x16.eq (local.get $bit) (v128.and (local.get $bit) (v128.load offset=16 (local.get $at)))))))
        (local.set $at (i32.add (local.get $at) (i32.const 32)))
        (br_if $rows (i32.lt_u (local.get $at) (local.get $end))))
      (v128.store (local.get $tally) (local.get $count))
      (local.set $tally (i32.add (local.get $tally) (i32.const 16)))
      (br_if $bits (v128.any_true (local.tee $bit (i8x16.add (local.get $bit) (local.get $bit))))))))
