import { Bytes, Doubles } from '../support/arrays';

/** Adds up each scorable epoch's squared Mahalanobis distance from `mean`. `whitening` is a lower triangle. */
export function squaredDistances(
  distances: Doubles,
  values: Doubles,
  scorable: Bytes,
  mean: Doubles,
  whitening: Doubles,
): void {
  const width = mean.length;
  for (let epoch = 0; epoch < scorable.length; epoch++) {
    if (scorable[epoch] === 0) continue;
    for (let row = 0, at = 0; row < width; row++) {
      let whitened = 0.0;
      values[epoch * width + row] -= mean[row];
      for (let column = 0; column <= row; column++, at++) whitened += whitening[at] * values[epoch * width + column];
      distances[epoch] += whitened * whitened;
    }
  }
}
