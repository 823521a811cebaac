import { BeatKind, type BeatSeries, QUALITY_EPOCH_SECONDS } from '../../beats/beat-series.ts';
import { USABLE_QUALITY } from '../../beats/usable.ts';
import { remembered } from '../../core/remember.ts';
import { clamp } from '../../core/statistics.ts';

const INTERVAL_SECONDS = { shortest: 0.2, longest: 3 };
/** How far, in log RR, an interval may lie from its neighbours' median: so many of the recent steps, within limits. */
const OUTLIER = { steps: 5, least: 0.12, most: 0.35 };
const STEP_MEMORY_BEATS = 60;
/** An epoch with a longer hole is unusable anyway. */
const LONGEST_BRIDGE_SECONDS = 15;
/** A hole of more intervals than this spans a breath. */
const LONGEST_STRAIGHT_BRIDGE = 4;

export type TimedBeats = Pick<BeatSeries, 'timeSeconds' | 'kind' | 'afterGap' | 'quality'>;

interface Intervals {
  /** The time of the beat that ends each interval. */
  timeSeconds: Float64Array;
  logSeconds: Float32Array;
}

export interface CleanIntervals extends Intervals {
  /** 1 where the value is made up: for an outlier, around an ectopic beat, or across a short gap. */
  replaced: Float32Array;
}

/** Gives the log RR of the sinus rhythm in the usable epochs, without missed, false and ectopic beats. */
export const cleanIntervals = remembered((beats: TimedBeats): CleanIntervals => {
  const measured = sinusIntervals(beats);
  return bridgeHoles(withoutOutliers(measured), measured.logSeconds);
});

function sinusIntervals(beats: TimedBeats): Intervals {
  const timeSeconds = new Float64Array(beats.timeSeconds.length);
  const logSeconds = new Float32Array(timeSeconds.length);
  let count = 0;
  let lastSeconds = NaN;
  for (let beat = 0; beat < timeSeconds.length; beat++) {
    if (beats.afterGap[beat] === 1) lastSeconds = NaN;
    const seconds = beats.timeSeconds[beat] - lastSeconds;
    if (beats.kind[beat] === BeatKind.artefact || seconds < INTERVAL_SECONDS.shortest) continue;
    lastSeconds = beats.kind[beat] === BeatKind.ectopic ? NaN : beats.timeSeconds[beat];
    const isUsable = beats.quality[Math.floor(lastSeconds / QUALITY_EPOCH_SECONDS) | 0] >= USABLE_QUALITY;
    if (!(seconds <= INTERVAL_SECONDS.longest && lastSeconds >= 0 && isUsable)) continue;
    timeSeconds[count] = lastSeconds;
    logSeconds[count++] = Math.log(seconds);
  }
  return { timeSeconds: timeSeconds.subarray(0, count), logSeconds: logSeconds.subarray(0, count) };
}

function withoutOutliers({ timeSeconds, logSeconds: found }: Intervals): CleanIntervals {
  const logSeconds = found.slice();
  const replaced = new Float32Array(found.length);
  let usualStep = OUTLIER.least / OUTLIER.steps;
  for (let index = 2; index < found.length - 2; index++) {
    const middle = medianOfFive(found, index);
    const limit = clamp(OUTLIER.steps * usualStep, OUTLIER.least, OUTLIER.most);
    if (Math.abs(found[index] - middle) > limit) {
      logSeconds[index] = middle;
      replaced[index] = 1;
    }
    usualStep += (Math.abs(logSeconds[index] - logSeconds[index - 1]) - usualStep) / STEP_MEMORY_BEATS;
  }
  return { timeSeconds, logSeconds, replaced };
}

/**
 * Across a straight line the breathing seems to stop, and a chest strap that drops out twice a minute would pass for
 * apnea. So a longer hole gets the mirror images of the intervals on either side, each fading into the other.
 */
function bridgeHoles(clean: CleanIntervals, measuredLogSeconds: Float32Array): CleanIntervals {
  const { timeSeconds, logSeconds: values } = clean;
  const missing = new Uint8Array(values.length);
  let total = values.length;
  for (let index = 1; index < values.length; index++) {
    const stepSeconds = timeSeconds[index] - timeSeconds[index - 1];
    if (stepSeconds > LONGEST_BRIDGE_SECONDS) continue;
    const ownSeconds = Math.exp(measuredLogSeconds[index]);
    total += missing[index] = Math.round((stepSeconds - ownSeconds) / ownSeconds);
  }
  const bridged = {
    timeSeconds: new Float64Array(total),
    logSeconds: new Float32Array(total),
    replaced: new Float32Array(total).fill(1),
  };
  for (let index = 0, at = 0; index < values.length; index++, at++) {
    const count = missing[index];
    for (let step = 1; step <= count; step++, at++) {
      const share = step / (count + 1);
      const isMirrored = count > LONGEST_STRAIGHT_BRIDGE;
      const before = values[Math.max(0, index - 1 - (isMirrored ? step : 0))];
      const after = values[Math.min(values.length - 1, index + (isMirrored ? count + 1 - step : 0))];
      // A quick fade keeps the swings at their size, where a mean of two would shrink them.
      const fade = isMirrored ? clamp(3 * share - 1, 0, 1) : share;
      bridged.timeSeconds[at] = timeSeconds[index - 1] + share * (timeSeconds[index] - timeSeconds[index - 1]);
      bridged.logSeconds[at] = before + fade * (after - before);
    }
    bridged.timeSeconds[at] = timeSeconds[index];
    bridged.logSeconds[at] = values[index];
    bridged.replaced[at] = clean.replaced[index];
  }
  return bridged;
}

function medianOfFive(values: Float32Array, centre: number): number {
  const low = Math.max(
    Math.min(values[centre - 2], values[centre - 1]),
    Math.min(values[centre + 1], values[centre + 2]),
  );
  const high = Math.min(
    Math.max(values[centre - 2], values[centre - 1]),
    Math.max(values[centre + 1], values[centre + 2]),
  );
  return clamp(values[centre], Math.min(low, high), Math.max(low, high));
}
