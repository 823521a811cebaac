import { Integers, Reals, reals } from '../../support/arrays';
import { movingMedian } from '../moving';
import { ShapeAnalysis } from '../shapes';
import { ExpectedRhythm } from './best-path';
import { Candidates, roughLog } from './candidates';

const NEIGHBOUR_BEATS = 6;
const LONGEST_USUAL_SECONDS = 2;
/** When intervals differ from one to the next by this share, the rhythm predicts nothing. */
const UNSTEADY_CHANGE = 0.25;

// At each EVEN value a trait speaks neither for a beat nor against. Shares are of the beats nearby.
const EVEN_SHARE = 0.24;
const EVEN_CONTRAST = 6;
const FULL_CONTRAST = 20;
const CONTRAST_WEIGHT = 0.8;
const EVEN_CORRELATION = 0.8;
const LOWEST_CORRELATION = 0.45;
const CORRELATION_WEIGHT = 2.4;
const RARER_SHAPE_COST = 0.15;
const OVERSIZE_WEIGHT = 0.3;
const MOST_WIDTH = 2.5;
const WIDTH_WEIGHT = 0.5;
const DISTORTION_REACH_BEATS = 2;
const FULL_DISTORTION = 0.1;
const DISTORTION_COST = 0.5;

/** For each beat of the last pass but its last, these hold what is usual around it. */
class UsualBeats {
  height: Reals;
  size: Reals;
  correlation: Reals;
  intervalSeconds: Reals;
  changeSeconds: Reals;
}

/** Rewrites each candidate's evidence by how it compares with the beats of the last pass, and gives their rhythm. */
export function weighCandidates(candidates: Candidates, analysis: ShapeAnalysis, beats: Integers): ExpectedRhythm {
  const count = candidates.seconds.length;
  const usual = learnUsualBeats(candidates, analysis, beats);
  const intervalSeconds = reals(count);
  const steadiness = reals(count);
  for (let peak = 0, beat = 0; peak < count; peak++) {
    if (beat + 2 < beats.length && beats[beat + 1] <= peak) beat++;
    intervalSeconds[peak] = Math.min(LONGEST_USUAL_SECONDS, usual.intervalSeconds[beat]);
    steadiness[peak] = Math.max(0, 1 - usual.changeSeconds[beat] / (UNSTEADY_CHANGE * usual.intervalSeconds[beat]));
    const share = candidates.height[peak] / usual.height[beat];
    // Motion bends the beats nearby out of shape, and makes small, wide peaks of its own.
    const distortion = Math.min(1, (1 - usual.correlation[beat]) / FULL_DISTORTION);
    // A ventricular beat is large, but so wide that little of it reaches the QRS band.
    const width = Math.max(1, Math.min(MOST_WIDTH, analysis.size[peak] / (usual.size[beat] * share)));
    candidates.evidence[peak] =
      roughLog(Math.min(1, share) / EVEN_SHARE) -
      OVERSIZE_WEIGHT * roughLog(Math.max(1, share)) +
      CONTRAST_WEIGHT * roughLog(Math.min(FULL_CONTRAST, candidates.contrast[peak]) / EVEN_CONTRAST) +
      CORRELATION_WEIGHT * (Math.max(LOWEST_CORRELATION, analysis.correlation[peak]) - EVEN_CORRELATION) -
      (analysis.template[peak] === 0 ? 0.0 : RARER_SHAPE_COST) +
      WIDTH_WEIGHT * roughLog(width) * (1 - distortion) -
      DISTORTION_COST * distortion * Math.max(0, 1 - share);
  }
  return { intervalSeconds, steadiness };
}

function learnUsualBeats(candidates: Candidates, analysis: ShapeAnalysis, beats: Integers): UsualBeats {
  const count = beats.length - 1;
  const heights = reals(count);
  const sizes = reals(count);
  const correlations = reals(count);
  const intervals = reals(count);
  const changes = reals(count);
  for (let beat = 0; beat < count; beat++) {
    heights[beat] = candidates.height[beats[beat]];
    sizes[beat] = analysis.size[beats[beat]];
    correlations[beat] = analysis.correlation[beats[beat]];
    intervals[beat] = candidates.seconds[beats[beat + 1]] - candidates.seconds[beats[beat]];
    changes[beat] = beat > 0 ? Math.abs(intervals[beat] - intervals[beat - 1]) : 0;
  }
  return {
    height: movingMedian(heights, NEIGHBOUR_BEATS),
    size: movingMedian(sizes, NEIGHBOUR_BEATS),
    correlation: movingMedian(correlations, DISTORTION_REACH_BEATS),
    intervalSeconds: movingMedian(intervals, NEIGHBOUR_BEATS),
    changeSeconds: movingMedian(changes, NEIGHBOUR_BEATS + 2),
  };
}
