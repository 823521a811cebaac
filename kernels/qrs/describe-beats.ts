import { Reals, zeroReals } from '../support/arrays';
import { BeatField, Morphology, ROW_LENGTH } from '../support/beat-rows';
import { rateMarks } from './confidence';
import { familyOf, judgeFamilies } from './families';
import { ShapeAnalysis } from './shapes';
import { Signal } from './signal';
import { markWaves } from './waves';

/**
 * Gives a row for each beat, with times that count from `startSeconds` at the signal's first sample. To each epoch of
 * `trustedSeconds` it adds the time that lies between two beats, weighed by the confidence in the weaker of them.
 */
export function describeBeats(
  trustedSeconds: Reals,
  signal: Signal,
  analysis: ShapeAnalysis,
  startSeconds: f64,
  epochSeconds: f64,
  longestIntervalSeconds: f64,
): Reals {
  const peaks = analysis.peaks;
  const families = judgeFamilies(signal, analysis);
  const rated = rateMarks(analysis, families);
  const rows = zeroReals(peaks.length * ROW_LENGTH);
  for (let beat = 0, row = 0, gap = 0; beat < peaks.length; beat++, row += ROW_LENGTH) {
    const family = familyOf(analysis, beat);
    const morphology = family < 0 ? Morphology.unlike : families[family].morphology;
    rows[row + BeatField.centreSeconds] = startSeconds + analysis.centre[beat] / signal.rateHz;
    rows[row + BeatField.morphology] = rated.isNoise[beat] === 1 ? Morphology.noise : morphology;
    for (; gap < signal.gapStarts.length && signal.gapStarts[gap] < peaks[beat]; gap++)
      rows[row + BeatField.afterGap] = 1;
  }
  markWaves(signal, analysis, rows);
  addTrustedTime(trustedSeconds, rows, rated.confidence, epochSeconds, longestIntervalSeconds);
  return rows;
}

function addTrustedTime(
  trustedSeconds: Reals,
  rows: Reals,
  confidence: Reals,
  epochSeconds: f64,
  longestIntervalSeconds: f64,
): void {
  for (let beat = 1, row = ROW_LENGTH; beat < confidence.length; beat++, row += ROW_LENGTH) {
    const start = rows[row - ROW_LENGTH + BeatField.centreSeconds];
    const end = rows[row + BeatField.centreSeconds];
    if (rows[row + BeatField.afterGap] === 1 || end - start > longestIntervalSeconds || isNaN(end)) continue;
    const weight = Math.min(confidence[beat - 1], confidence[beat]);
    const epoch = <i32>Math.floor(end / epochSeconds);
    const split = Math.max(start, epochSeconds * epoch);
    if (epoch >= 0 && epoch < trustedSeconds.length) trustedSeconds[epoch] += weight * (end - split);
    if (epoch > 0 && epoch <= trustedSeconds.length) trustedSeconds[epoch - 1] += weight * (split - start);
  }
}
