import { addProduct, at, four, one, total } from './lanes';

function dot(left: usize, right: usize, length: i32): f32 {
  let sum = f32x4.splat(0);
  for (let index = 0; index < length; index += 4) sum = addProduct(sum, four(left, index), four(right, index));
  return total(sum);
}

function normalise(shape: usize, length: i32): f32 {
  const size = sqrt<f32>(dot(shape, shape, length));
  const scale = f32x4.splat(size > 0 ? 1 / size : 0);
  for (let index = 0; index < length; index += 4) v128.store(at(shape, index), f32x4.mul(four(shape, index), scale));
  return size;
}

/** Writes the samples around each centre, less their straight-line trend, scaled from `sizes` to length 1. */
export function copyShapes(signal: usize, centres: usize, count: i32, length: i32, shapes: usize, sizes: usize): void {
  const firstRamp = f32x4.sub(f32x4(0, 1, 2, 3), f32x4.splat((<f32>length - 1) / 2));
  const rampEnergy = f32(length * (length * length - 1)) / 12;
  for (let beat = 0; beat < count; beat++) {
    const shape = at(shapes, beat * length);
    const whole = <i32>one(centres, beat);
    const fraction = f32x4.splat(one(centres, beat) - <f32>whole);
    const samples = at(signal, whole - (length >> 1));
    let sum = f32x4.splat(0);
    let moment = sum;
    for (let index = 0, ramp = firstRamp; index < length; index += 4, ramp = f32x4.add(ramp, f32x4.splat(4))) {
      const early = four(samples, index);
      const values = addProduct(early, fraction, f32x4.sub(four(samples, index + 1), early));
      v128.store(at(shape, index), values);
      sum = f32x4.add(sum, values);
      moment = addProduct(moment, values, ramp);
    }
    const mean = f32x4.splat(total(sum) / <f32>length);
    const slope = f32x4.splat(total(moment) / rampEnergy);
    for (let index = 0, ramp = firstRamp; index < length; index += 4, ramp = f32x4.add(ramp, f32x4.splat(4))) {
      v128.store(at(shape, index), f32x4.sub(four(shape, index), addProduct(mean, slope, ramp)));
    }
    store<f32>(at(sizes, beat), normalise(shape, length));
  }
}

/** Averages each chosen shape into the first template with which it correlates by `alike`, or starts a new one. */
export function clusterShapes(
  shapes: usize,
  chosenShapes: usize,
  count: i32,
  length: i32,
  alike: f32,
  templates: usize,
  members: usize,
  slots: i32,
): void {
  for (let beat = 0; beat < count; beat++) {
    const shape = at(shapes, load<i32>(at(chosenShapes, beat)) * length);
    let chosen = 0;
    let matched = false;
    for (let slot = 0; slot < slots && !matched; slot++) {
      matched = one(members, slot) > 0 && dot(shape, at(templates, slot * length), length) >= alike;
      // Failing a match, the emptiest slot is taken over, in turn, so that noise cannot crowd out a late shape.
      const fewer = one(members, slot) - one(members, chosen);
      if (matched || fewer < 0 || (fewer === 0 && one(members, slot) > 0 && slot <= beat % slots)) chosen = slot;
    }
    const template = at(templates, chosen * length);
    const weight: f32 = matched ? one(members, chosen) : 0;
    for (let index = 0; index < length; index += 4) {
      v128.store(at(template, index), addProduct(four(shape, index), four(template, index), f32x4.splat(weight)));
    }
    normalise(template, length);
    store<f32>(at(members, chosen), weight + 1);
  }
}

/** Writes for each shape the first template with which it correlates by `enough`, else the best, else −1. */
export function findTemplates(
  shapes: usize,
  count: i32,
  length: i32,
  templates: usize,
  templateCount: i32,
  enough: f32,
  matches: usize,
  correlations: usize,
): void {
  for (let beat = 0; beat < count; beat++) {
    let match = -1;
    let best: f32 = 0;
    for (let template = 0; template < templateCount && best < enough; template++) {
      const correlation = dot(at(shapes, beat * length), at(templates, template * length), length);
      if (correlation > best) {
        best = correlation;
        match = template;
      }
    }
    store<i32>(at(matches, beat), match);
    store<f32>(at(correlations, beat), best);
  }
}
