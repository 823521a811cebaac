import { Floats, Integers } from '../support/arrays';

/**
 * Lists the runs of at least `leastCount` values that stay within `range` of each other. A missing value ends no run.
 * Each run is four numbers: its first index, its end, its count of values and its count of changes. Returns how many runs.
 */
export function findSteadyRuns(runs: Integers, values: Floats, range: f64, leastCount: i32): i32 {
  let found = 0;
  let first = 0;
  let count = 0;
  let changes = 0;
  let lowest: f64 = NaN;
  let highest: f64 = NaN;
  let last: f64 = NaN;
  for (let index = 0, length = values.length; index <= length; index++) {
    const value: f64 = index < length ? values[index] : Infinity;
    if (isNaN(value)) continue;
    lowest = min(lowest, value);
    highest = max(highest, value);
    if (!(highest - lowest <= range)) {
      if (count >= leastCount) {
        runs[4 * found] = first;
        runs[4 * found + 1] = index;
        runs[4 * found + 2] = count;
        runs[4 * found++ + 3] = changes;
      }
      first = index;
      count = changes = 0;
      lowest = highest = value;
    }
    count++;
    changes += <i32>(value !== last);
    last = value;
  }
  return found;
}
