import { Integers, Reals, reals } from '../../support/arrays';
import { findPeaks } from '../peaks';
import { measureBackgrounds } from '../shapes';
import { Signal } from '../signal';

const PEAK_REACH_SECONDS = 0.06;
// Shares are of the tall peaks nearby.
const FAINTEST_SHARE = 0.07;
const FAINTEST_CONTRAST = 2.5;
const LIKELY_SHARE = 0.15;
const LIKELY_CONTRAST = 5;

/** Peaks of the envelope that may be beats, in time order. */
export class Candidates {
  position: Integers;
  seconds: Reals;
  height: Reals;
  /** The height over the background around it. */
  contrast: Reals;
  /** The evidence speaks for a beat if positive and against it if negative, on the scale of log odds. */
  evidence: Reals;
}

/**
 * Approximates the logarithm by Borchardt's formula, within 2% for ratios from 1/16 to 16, at a fraction of the cost of
 * `Math.log`.
 */
export function roughLog(ratio: f64): f64 {
  return (6 * (ratio - 1)) / (ratio + 1 + 4 * Math.sqrt(ratio));
}

/** Finds the candidates, with evidence from their height alone. */
export function findCandidates(signal: Signal): Candidates {
  const peaks = findPeaks(signal, signal.envelope, PEAK_REACH_SECONDS, FAINTEST_SHARE);
  const position = peaks.position;
  const background = measureBackgrounds(signal, position);
  const most = position.length;
  const seconds = reals(most);
  const height = reals(most);
  const contrast = reals(most);
  const evidence = reals(most);
  let count = 0;
  for (let peak = 0; peak < most; peak++) {
    const own = signal.envelope[position[peak]];
    const likely = Math.max(LIKELY_SHARE * peaks.level[peak], LIKELY_CONTRAST * background[peak]);
    position[count] = position[peak];
    seconds[count] = <f64>position[peak] / signal.rateHz;
    height[count] = own;
    contrast[count] = own / background[peak];
    evidence[count] = roughLog(own / likely);
    if (own >= FAINTEST_CONTRAST * background[peak]) count++;
  }
  position.shorten(count);
  seconds.shorten(count);
  return { position, seconds, height, contrast, evidence };
}
