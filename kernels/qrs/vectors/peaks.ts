import { addProduct, at, four, one, total } from './lanes';

const CLIPPING_ROUNDS = 3;

/** Gives the highest of at least four samples. */
export function highest(signal: usize, first: i32, end: i32): f32 {
  let top = four(signal, end - 4);
  for (let index = first; index < end - 4; index += 4) top = f32x4.pmax(top, four(signal, index));
  top = f32x4.pmax(top, v128.shuffle<f32>(top, top, 2, 3, 0, 1));
  return f32x4.extract_lane(f32x4.pmax(top, v128.shuffle<f32>(top, top, 1, 0, 3, 2)), 0);
}

/** Lists the samples over `floor` that are the highest within `reach`, which is at least 4, and returns how many. */
export function listPeaks(signal: usize, first: i32, end: i32, reach: i32, floor: f32, peaks: usize): i32 {
  const floors = f32x4.splat(floor);
  let count = 0;
  for (let index = first; index < end; index += 4) {
    const near = at(signal, index - 3);
    const before = f32x4.pmax(f32x4.pmax(v128.load(near), v128.load(near, 4)), f32x4.pmax(v128.load(near, 8), floors));
    const after = f32x4.pmax(f32x4.pmax(v128.load(near, 16), v128.load(near, 20)), v128.load(near, 24));
    const values = v128.load(near, 12);
    const isPeak = i32x4.bitmask(v128.and(f32x4.gt(values, before), f32x4.ge(values, after)));
    // Four samples hold one such peak at most. Writing always, and counting only a peak, avoids a branch.
    store<i32>(at(peaks, count), index + ctz(isPeak));
    count += <i32>(isPeak !== 0);
  }
  let kept = 0;
  for (let peak = 0; peak < count; peak++) {
    const index = load<i32>(at(peaks, peak));
    const value = one(signal, index);
    store<i32>(at(peaks, kept), index);
    kept +=
      (<i32>(value > highest(signal, index - reach, index))) &
      (<i32>(value >= highest(signal, index + 1, index + reach + 1)));
  }
  return kept;
}

/**
 * Writes the level around each peak: a mean, clipped to itself a few times so that beats count for little. `reach` is a
 * multiple of 8.
 */
export function measureLevels(signal: usize, peaks: usize, count: i32, reach: i32, backgrounds: usize): void {
  for (let peak = 0; peak < count; peak++) {
    const middle = load<i32>(at(peaks, peak));
    let level = one(signal, middle);
    for (let round = 0; round < CLIPPING_ROUNDS; round++) {
      const limit = f32x4.splat(level);
      let before = f32x4.splat(0);
      let after = before;
      for (
        let early = at(signal, middle - reach), late = at(signal, middle), end = late;
        early < end;
        early += 32, late += 32
      ) {
        before = f32x4.add(
          before,
          f32x4.add(f32x4.pmin(v128.load(early), limit), f32x4.pmin(v128.load(early, 16), limit)),
        );
        after = f32x4.add(after, f32x4.add(f32x4.pmin(v128.load(late), limit), f32x4.pmin(v128.load(late, 16), limit)));
      }
      level = total(f32x4.add(before, after)) / (2 * <f32>reach);
    }
    store<f32>(at(backgrounds, peak), level);
  }
}

/** Writes the centre of the energy around each peak. */
export function measureCentres(signal: usize, peaks: usize, count: i32, reach: i32, centres: usize): void {
  for (let peak = 0; peak < count; peak++) {
    const middle = load<i32>(at(peaks, peak));
    const scale = f32x4.splat(1 / one(signal, middle));
    let offsets = f32x4.sub(f32x4(0, 1, 2, 3), f32x4.splat(<f32>reach));
    let mass = f32x4.splat(0);
    let moment = mass;
    for (let index = middle - reach; index < middle + reach; index += 4) {
      const value = f32x4.mul(four(signal, index), scale);
      const energy = f32x4.mul(value, value);
      mass = f32x4.add(mass, energy);
      moment = addProduct(moment, energy, offsets);
      offsets = f32x4.add(offsets, f32x4.splat(4));
    }
    store<f32>(at(centres, peak), <f32>middle + total(moment) / total(mass));
  }
}
