import { addPairs, addProduct, at, four, total } from './lanes';

/** Writes the mean of each `factor` samples, and returns a sum that is finite only if every sample is. */
export function decimate(source: usize, target: usize, count: i32, factor: i32): f32 {
  const whole = (factor - 1) & ~3;
  const lastLanes = i32x4.lt_s(i32x4(0, 1, 2, 3), i32x4.splat(factor - whole));
  const scale = f32x4.splat(1 / <f32>factor);
  const step = (<usize>factor) << 2;
  let check = f32x4.splat(0);
  for (let index = 0; index < count; index += 4, source += 4 * step) {
    let first = v128.and(four(source, whole), lastLanes);
    let second = v128.and(four(source + step, whole), lastLanes);
    let third = v128.and(four(source + 2 * step, whole), lastLanes);
    let fourth = v128.and(four(source + 3 * step, whole), lastLanes);
    for (let offset = 0; offset < whole; offset += 4) {
      first = f32x4.add(first, four(source, offset));
      second = f32x4.add(second, four(source + step, offset));
      third = f32x4.add(third, four(source + 2 * step, offset));
      fourth = f32x4.add(fourth, four(source + 3 * step, offset));
    }
    const means = f32x4.mul(addPairs(addPairs(first, second), addPairs(third, fourth)), scale);
    v128.store(at(target, index), means);
    check = f32x4.add(check, means);
  }
  return total(check);
}

/** Runs a signal through a filter of 2 × `reach` + 1 taps. */
export function convolve(source: usize, target: usize, count: i32, taps: usize, reach: i32): void {
  for (let index = 0; index < count; index += 8) {
    let low = f32x4.splat(0);
    let high = f32x4.splat(0);
    let samples = at(source, index + reach);
    for (let tap = taps, last = at(taps, 2 * reach); tap <= last; tap += 4, samples -= 4) {
      const weight = v128.load32_splat(tap);
      low = addProduct(low, weight, v128.load(samples));
      high = addProduct(high, weight, v128.load(samples, 16));
    }
    v128.store(at(target, index), low);
    v128.store(at(target, index), high, 16);
  }
}

/** Writes the magnitude of a quadrature pair's output. */
export function envelope(source: usize, target: usize, count: i32, taps: usize, reach: i32): void {
  for (let index = 0; index < count; index += 8) {
    let early = at(source, index);
    let late = early;
    let lowEven = f32x4.mul(v128.load32_splat(taps), v128.load(early));
    let highEven = f32x4.mul(v128.load32_splat(taps), v128.load(early, 16));
    let lowOdd = f32x4.splat(0);
    let highOdd = lowOdd;
    for (let tap = at(taps, 1), end = at(taps, 2 * reach + 1); tap < end; tap += 8) {
      early -= 4;
      late += 4;
      const even = v128.load32_splat(tap);
      const odd = v128.load32_splat(tap, 4);
      const lowEarly = v128.load(early);
      const lowLate = v128.load(late);
      const highEarly = v128.load(early, 16);
      const highLate = v128.load(late, 16);
      lowEven = addProduct(lowEven, even, f32x4.add(lowLate, lowEarly));
      lowOdd = addProduct(lowOdd, odd, f32x4.sub(lowLate, lowEarly));
      highEven = addProduct(highEven, even, f32x4.add(highLate, highEarly));
      highOdd = addProduct(highOdd, odd, f32x4.sub(highLate, highEarly));
    }
    v128.store(at(target, index), f32x4.sqrt(addProduct(f32x4.mul(lowEven, lowEven), lowOdd, lowOdd)));
    v128.store(at(target, index), f32x4.sqrt(addProduct(f32x4.mul(highEven, highEven), highOdd, highOdd)), 16);
  }
}
