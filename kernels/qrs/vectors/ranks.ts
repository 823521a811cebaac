import { at, four, one } from './lanes';

// Each lane carries one window, so that ranks are found by comparisons alone, four windows at a time.
const MOST_ROWS = 128;
const rows = memory.data(MOST_ROWS * 16, 16);
const sorted = memory.data(MOST_ROWS * 16, 16);

function row(table: usize, index: i32): v128 {
  return four(table, index << 2);
}

function setRow(table: usize, index: i32, lanes: v128): void {
  v128.store(at(table, index << 2), lanes);
}

/** Puts `entering` among the `count` sorted rows, which grow by one. */
function insert(count: i32, entering: v128): void {
  let below = f32x4.splat(-Infinity);
  for (let rank = 0; rank < count; rank++) {
    const value = row(sorted, rank);
    setRow(sorted, rank, f32x4.pmax(below, f32x4.pmin(value, entering)));
    below = value;
  }
  setRow(sorted, count, f32x4.pmax(below, entering));
}

/** Swaps `leaving` for `entering` among the `count` sorted rows. The row after them must be infinite. */
function replace(count: i32, leaving: v128, entering: v128): void {
  let below = f32x4.splat(-Infinity);
  let value = row(sorted, 0);
  for (let rank = 0; rank < count; rank++) {
    const next = row(sorted, rank + 1);
    const kept = v128.bitselect(value, next, f32x4.lt(value, leaving));
    setRow(sorted, rank, f32x4.pmax(below, f32x4.pmin(kept, entering)));
    below = kept;
    value = next;
  }
}

/** Writes the value that would sort to `rank` in each of `count` windows of `width` values, one place apart. */
export function movingRanks(values: usize, count: i32, width: i32, rank: i32, target: usize): void {
  for (let first = 0; first < count; first += 4) {
    // Nothing above the rank can come down to it, so only the rows up to it are kept.
    for (let index = 0; index < width; index++) insert(min(index, rank + 1), four(values, first + index));
    v128.store(at(target, first), row(sorted, rank));
  }
}

/** Writes the baseline at each centre: a median filter of `short` and then one of `long` points, `stride` samples apart. */
export function medianBaselines(
  signal: usize,
  centres: usize,
  count: i32,
  stride: i32,
  short: i32,
  long: i32,
  baselines: usize,
): void {
  const span = short + long - 1;
  for (let beat = 0; beat < count; beat += 4) {
    for (let lane = 0; lane < 4; lane++) {
      const first = at(signal, <i32>(one(centres, min(beat + lane, count - 1)) + 0.5) - (span >> 1) * stride);
      for (let index = 0; index < span; index++) store<f32>(at(rows, 4 * index + lane), one(first, index * stride));
    }
    for (let index = 0; index < short; index++) insert(index, row(rows, index));
    setRow(sorted, short, f32x4.splat(Infinity));
    for (let index = 0; index < long; index++) {
      const leaving = row(rows, index);
      setRow(rows, index, row(sorted, short >> 1));
      if (index + 1 < long) replace(short, leaving, row(rows, index + short));
    }
    // The median is the greatest of the lower half, so only that half is kept.
    const kept = (long >> 1) + 1;
    for (let index = 0; index < long; index++) insert(min(index, kept), row(rows, index));
    v128.store(at(baselines, beat), row(sorted, long >> 1));
  }
}
