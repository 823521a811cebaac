import { at, one } from './lanes';

/** Finds the highest sample from `first` to `last`, once multiplied by `sign`. */
function topOf(signal: usize, first: i32, last: i32, sign: f32): i32 {
  let top = first;
  let height = sign * one(signal, first);
  for (let index = first + 1; index <= last; index++) {
    const value = sign * one(signal, index);
    top = select<i32>(index, top, value > height);
    height = f32x4.extract_lane(f32x4.pmax(f32x4.splat(height), f32x4.splat(value)), 0);
  }
  return top;
}

/** Gives how far from sample `top` the parabola through it and its neighbours peaks, or 0 if it is no peak. */
function vertexOffset(signal: usize, top: i32, sign: f32): f32 {
  const rise = sign * (one(signal, top) - one(signal, top - 1));
  const fall = sign * (one(signal, top) - one(signal, top + 1));
  return rise >= 0 && fall >= 0 && rise + fall > 0 ? (rise - fall) / (2 * (rise + fall)) : 0;
}

function areaFrom(signal: usize, index: i32, fraction: f32): f32 {
  return fraction * (one(signal, index) + (fraction / 2) * (one(signal, index + 1) - one(signal, index)));
}

/** Gives the mean of the line through the samples, within `reach` of `offset` samples from the first. */
function meanAround(signal: usize, offset: f32, reach: f32): f32 {
  const first = <i32>floor(offset - reach);
  const last = <i32>floor(offset + reach);
  let area = areaFrom(signal, last, offset + reach - <f32>last) - areaFrom(signal, first, offset - reach - <f32>first);
  for (let index = first; index < last; index++) area += (one(signal, index) + one(signal, index + 1)) / 2;
  return area / (2 * reach);
}

/**
 * Climbs `smooth` from each start, by at most `reach` samples, to the top of the wave of that sign. Writes how far that
 * is, between samples; and of `raw`, which is `factor` times as dense, the extreme there and the mean within `rawReach`.
 */
export function measureWaves(
  smooth: usize,
  raw: usize,
  starts: usize,
  signs: usize,
  count: i32,
  reach: i32,
  factor: i32,
  rawReach: f32,
  results: usize,
): void {
  for (let wave = 0; wave < count; wave++) {
    const start = load<i32>(at(starts, wave));
    const sign = one(signs, wave);
    let top = topOf(smooth, start - 1, start + 1, sign);
    for (let step = top - start; abs(top - start) < reach && sign * (one(smooth, top + step) - one(smooth, top)) > 0;) {
      top += step;
    }
    const offset = vertexOffset(smooth, top, sign);
    const near = at(raw, top * factor);
    const rawOffset = (offset + 0.5) * <f32>factor - 0.5;
    const rawTop = topOf(near, <i32>nearest(rawOffset) - factor, <i32>nearest(rawOffset) + factor, sign);
    const lift = (vertexOffset(near, rawTop, sign) * (one(near, rawTop + 1) - one(near, rawTop - 1))) / 4;
    store<f32>(at(results, 3 * wave), <f32>(top - start) + offset);
    store<f32>(at(results, 3 * wave + 1), one(near, rawTop) + lift);
    store<f32>(at(results, 3 * wave + 2), meanAround(near, rawOffset, rawReach));
  }
}
