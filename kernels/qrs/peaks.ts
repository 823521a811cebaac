import { Integers, integers, Reals, reals } from '../support/arrays';
import { movingMedian } from './moving';
import { Signal } from './signal';
import { at } from './vectors/lanes';
import { highest, listPeaks } from './vectors/peaks';

/** A window is long enough to hold a beat at 30 a minute. */
const WINDOW_SECONDS = 2;
const LEVEL_REACH_WINDOWS = 3;

export class Peaks {
  position: Integers;
  /** The tallest peaks nearby tend to be this tall. One artefact cannot move it. */
  level: Reals;
}

/**
 * Finds where `values`, which are as many as the signal's samples, are highest within `reachSeconds` and over
 * `leastShare` of the level. None lies in a gap.
 */
export function findPeaks(signal: Signal, values: Reals, reachSeconds: f64, leastShare: f64): Peaks {
  const length = signal.vectorLength(WINDOW_SECONDS);
  const end = values.length - signal.edge;
  const tallest = reals(max(1, (end - signal.edge + length - 1) / length));
  for (let window = 0, first = signal.edge; window < tallest.length; window++, first += length) {
    tallest[window] = highest(values.address, first, min(first + length, values.length));
  }
  const levels = movingMedian(tallest, LEVEL_REACH_WINDOWS);
  const position = integers(values.length >> 2);
  const level = reals(values.length >> 2);
  const reach = max(4, signal.samplesIn(reachSeconds));
  const gaps = signal.gapStarts.length;
  let count = 0;
  for (let window = 0, first = signal.edge, gap = 0; window < levels.length; window++, first += length) {
    const floor = <f32>(leastShare * levels[window]);
    const found = listPeaks(values.address, first, min(first + length, end), reach, floor, at(position.address, count));
    for (let peak = count, last = count + found; peak < last; peak++) {
      while (gap < gaps && signal.gapEnds[gap] <= position[peak]) gap++;
      if (gap < gaps && position[peak] >= signal.gapStarts[gap]) continue;
      position[count] = position[peak];
      level[count++] = levels[window];
    }
  }
  position.shorten(count);
  return { position, level };
}

/** Gives the place of every peak, however low, for the detectors that set thresholds of their own. */
export function peakPositions(signal: Signal, values: Reals, reachSeconds: f64): Integers {
  return findPeaks(signal, values, reachSeconds, 0).position;
}
