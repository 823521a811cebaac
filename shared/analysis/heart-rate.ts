import { type BeatSeries, QUALITY_EPOCH_SECONDS } from '../beats/beat-series.ts';
import { usableEpochs } from '../beats/usable.ts';
import { epochCount } from '../core/time.ts';
import { loops } from '../signal/loops.ts';

/** Gives the mean heart rate in each step from second 0. It is NaN where the signal cannot be trusted. */
export function heartRateBpm(beats: BeatSeries, durationSeconds: number, stepSeconds: number): Float32Array {
  const intervalCounts = new Float32Array(epochCount(durationSeconds, stepSeconds));
  const intervalSeconds = new Float64Array(intervalCounts.length);
  loops.sumIntervals(
    [intervalCounts, intervalSeconds],
    stepSeconds,
    beats.timeSeconds,
    beats.kind,
    beats.afterGap,
    usableEpochs(beats),
    QUALITY_EPOCH_SECONDS,
  );
  return intervalCounts.map((count, step) => (60 * count) / intervalSeconds[step]);
}
