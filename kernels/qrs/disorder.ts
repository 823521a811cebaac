import { Reals, zeroReals } from '../support/arrays';
import { ShapeAnalysis } from './shapes';

// Each trait counts only up to a limit, so that one ectopic beat or pause weighs little.
const SIZE_WEIGHT = 2.4;
const MOST_SIZE = 0.2;
const SHAPE_WEIGHT = 3.7;
const MOST_SHAPE = 0.2;
const PATTERN_WEIGHT = 1.4;
const MOST_PATTERN = 0.4;
const JUMP_WEIGHT = 1.0;
const MOST_JUMP = 0.6;

/**
 * Measures how little each mark repeats the three before it, in size, shape and timing. Its mean is under 0.4 in sinus
 * rhythm, under 0.9 in fibrillation with beats of many forms, and over 1 for pops and bursts, which come at random.
 */
export function measureDisorder(analysis: ShapeAnalysis): Reals {
  const peaks = analysis.peaks;
  const size = analysis.size;
  const disorder = zeroReals(peaks.length);
  for (let beat = 4; beat < peaks.length; beat++) {
    const interval = peaks[beat] - peaks[beat - 1];
    const jump = difference(interval, peaks[beat - 1] - peaks[beat - 2]);
    let pattern = Math.min(MOST_PATTERN, jump);
    let unlikeSize = Math.min(MOST_SIZE, difference(size[beat], size[beat - 1]));
    for (let other = beat - 2; other >= beat - 3; other--) {
      pattern = Math.min(pattern, difference(interval, peaks[other] - peaks[other - 1]));
      unlikeSize = Math.min(unlikeSize, difference(size[beat], size[other]));
    }
    disorder[beat] =
      SIZE_WEIGHT * unlikeSize +
      SHAPE_WEIGHT * Math.min(MOST_SHAPE, 1 - analysis.correlation[beat]) +
      PATTERN_WEIGHT * pattern +
      JUMP_WEIGHT * Math.min(MOST_JUMP, jump);
  }
  if (peaks.length > 4) for (let beat = 0; beat < 4; beat++) disorder[beat] = disorder[4];
  return disorder;
}

/** Gives the difference as a share of the larger. */
function difference(one: f64, other: f64): f64 {
  const gap = Math.abs(one - other);
  return gap > 0 ? (2 * gap) / (one + other + gap) : 0;
}
