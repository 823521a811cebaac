import { Reals, reals } from '../support/arrays';
import { at } from './vectors/lanes';
import { movingRanks } from './vectors/ranks';

/** Gives for each value the median of those within `reach` places of it, or of as many at an end. */
export function movingMedian(values: Reals, reach: i32): Reals {
  const width = min(2 * reach + 1, values.length);
  const first = width >> 1;
  const end = first + values.length - width + 1;
  const medians = reals(values.length);
  movingRanks(values.address, end - first, width, width >> 1, at(medians.address, first));
  for (let index = 0; index < first; index++) medians[index] = medians[first];
  for (let index = end; index < values.length; index++) medians[index] = medians[end - 1];
  return medians;
}

/** Gives for each value the mean of those within `reach` places of it, or of as many at an end. */
export function movingMean(values: Reals, reach: i32): Reals {
  const means = reals(values.length);
  const width = min(2 * reach + 1, values.length);
  let sum = 0.0;
  for (let index = 0; index < width; index++) sum += values[index];
  for (let index = 0; index < values.length; index++) {
    if (index > reach && index + reach < values.length) sum += values[index + reach] - values[index - reach - 1];
    means[index] = sum / width;
  }
  return means;
}
