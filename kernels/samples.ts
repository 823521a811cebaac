// This kernel turns stored 16-bit samples into physical values, which is the one step of reading that touches every sample.

/**
 * Writes `count` values of `word × gain + offset`, worked out in doubles, or NaN for the `invalid` word. The words come
 * in runs: one of `firstRun`, then some of `run`, with `skip` others between. It may write three values too many.
 */
export function scaleWords(
  target: usize,
  words: usize,
  count: i32,
  firstRun: i32,
  run: i32,
  skip: i32,
  gain: f64,
  offset: f64,
  invalid: i32,
): void {
  for (let length = firstRun; count > 0; count -= length, length = run) {
    scaleRun(target, words, min(length, count), gain, offset, invalid);
    target += 4 * length;
    words += 2 * (length + skip);
  }
}

function scaleRun(target: usize, words: usize, count: i32, gain: f64, offset: f64, invalid: i32): void {
  const gains = f64x2.splat(gain);
  const offsets = f64x2.splat(offset);
  for (const end = target + <usize>count * 4; target < end; target += 16, words += 8) {
    const stored = v128.load16x4_s(words);
    const low = f64x2.add(f64x2.mul(f64x2.convert_low_i32x4_s(stored), gains), offsets);
    const high = f64x2.add(f64x2.mul(f64x2.convert_low_i32x4_s(i64x2.shuffle(stored, stored, 1, 1)), gains), offsets);
    const scaled = i64x2.shuffle(f32x4.demote_f64x2_zero(low), f32x4.demote_f64x2_zero(high), 0, 2);
    v128.store(target, v128.bitselect(f32x4.splat(NaN), scaled, i32x4.eq(stored, i32x4.splat(invalid))));
  }
}
