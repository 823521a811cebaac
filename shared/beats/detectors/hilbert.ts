import { bandGain, perRate, quadratureTaps } from '../../signal/filters.ts';
import type { ShapeAnalysis } from '../waveform/kernel.ts';
import { analyseShapes, findPeaks } from '../waveform/peaks.ts';
import { filtered, type WorkingSignal } from '../waveform/working-signal.ts';

const LOW_HZ = 8;
const HIGH_HZ = 18;
const FILTER_ORDER = 4;
const FILTER_REACH_SECONDS = 0.25;
const PEAK_REACH_SECONDS = 0.05;
const WINDOW_SECONDS = 2.84;
const REFRACTORY_SECONDS = 0.2;
const NOISY_RMS_SHARE = 0.18;
const NOISY_THRESHOLD_SHARE = 0.39;
const QUIET_THRESHOLD_RMS = 1.6;
const OUTLIER_RATIO = 2;

// Differentiating and then taking the Hilbert transform multiplies each frequency by itself, with no change of phase.
const transformTaps = perRate((rateHz) => {
  const band = bandGain(LOW_HZ, HIGH_HZ, FILTER_ORDER);
  return quadratureTaps((hz) => hz * band(hz), FILTER_REACH_SECONDS, rateHz).even;
});

/**
 * Runs the detector of Shouldice et al. (2004): an 8 to 18 Hz band-pass, the Hilbert transform of its derivative, and a
 * moving window with the adaptive threshold of Benitez et al. (2001). It takes magnitudes, so either polarity works.
 */
export function detectByHilbert(signal: WorkingSignal): ShapeAnalysis {
  const strength = filtered(signal.samples, transformTaps(signal.rateHz));
  for (let index = 0; index < strength.length; index++) strength[index] = Math.abs(strength[index]);
  const windowLength = Math.round(WINDOW_SECONDS * signal.rateHz);
  const thresholds = windowThresholds(strength, windowLength);
  const beats: number[] = [];
  for (const peak of findPeaks(signal, strength, PEAK_REACH_SECONDS)) {
    if (strength[peak] <= thresholds[Math.floor(peak / windowLength)]) continue;
    const last = beats.at(-1) ?? -Infinity;
    if (peak - last >= REFRACTORY_SECONDS * signal.rateHz) beats.push(peak);
    else if (strength[peak] > strength[last]) beats[beats.length - 1] = peak;
  }
  return analyseShapes(signal, beats);
}

function windowThresholds(strength: Float32Array, windowLength: number): number[] {
  const thresholds: number[] = [];
  for (let start = 0, lastHighest = Infinity; start < strength.length; start += windowLength) {
    const end = Math.min(strength.length, start + windowLength);
    let highest = 0;
    let squares = 0;
    for (let index = start; index < end; index++) {
      highest = Math.max(highest, strength[index]);
      squares += strength[index] ** 2;
    }
    const rms = Math.sqrt(squares / (end - start));
    const reference = highest > OUTLIER_RATIO * lastHighest ? lastHighest : highest;
    thresholds.push(rms >= NOISY_RMS_SHARE * highest ? NOISY_THRESHOLD_SHARE * reference : QUIET_THRESHOLD_RMS * rms);
    lastHighest = highest;
  }
  return thresholds;
}
