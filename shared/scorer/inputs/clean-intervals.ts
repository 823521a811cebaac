import { type BeatSeries, QUALITY_EPOCH_SECONDS } from '../../beats/beat-series.ts';
import { usableEpochs } from '../../beats/usable.ts';
import { remembered } from '../../core/remember.ts';
import { loops } from '../../signal/loops.ts';

const INTERVAL_SECONDS = { shortest: 0.2, longest: 3 };
/** In log RR, an interval may lie from its neighbours' median by so many of the recent steps, within limits. */
const OUTLIER = { steps: 5, least: 0.12, most: 0.35 };
const STEP_MEMORY_BEATS = 60;
/** An epoch with a longer hole is unusable anyway. */
const LONGEST_BRIDGE_SECONDS = 15;
/** A hole of more intervals than this spans a breath. */
const LONGEST_STRAIGHT_BRIDGE = 4;

export type TimedBeats = Pick<BeatSeries, 'timeSeconds' | 'kind' | 'afterGap' | 'quality'>;

interface LogIntervals {
  /** The time of the beat that ends each interval. */
  timeSeconds: Float64Array;
  logSeconds: Float32Array;
}

export interface CleanIntervals extends LogIntervals {
  /** This is 1 where the value is made up: for an outlier, around an ectopic beat, or across a short gap. */
  replaced: Float32Array;
}

/** Gives the log RR of the sinus rhythm in the usable epochs, without missed, false and ectopic beats. */
export const cleanIntervals = remembered((beats: TimedBeats): CleanIntervals => {
  const measured = sinusIntervals(beats);
  return bridgeHoles(withoutOutliers(measured), measured.logSeconds);
});

function sinusIntervals(beats: TimedBeats): LogIntervals {
  const timeSeconds = new Float64Array(beats.timeSeconds.length);
  const logSeconds = new Float32Array(timeSeconds.length);
  const count = loops.sinusIntervals(
    [timeSeconds, logSeconds],
    beats.timeSeconds,
    beats.kind,
    beats.afterGap,
    usableEpochs(beats),
    QUALITY_EPOCH_SECONDS,
    INTERVAL_SECONDS.shortest,
    INTERVAL_SECONDS.longest,
  );
  return { timeSeconds: timeSeconds.subarray(0, count), logSeconds: logSeconds.subarray(0, count) };
}

function withoutOutliers({ timeSeconds, logSeconds: found }: LogIntervals): CleanIntervals {
  const logSeconds = found.slice();
  const replaced = new Float32Array(found.length);
  loops.replaceOutliers(
    [{ updated: logSeconds }, replaced],
    found,
    OUTLIER.steps,
    OUTLIER.least,
    OUTLIER.most,
    STEP_MEMORY_BEATS,
  );
  return { timeSeconds, logSeconds, replaced };
}

/**
 * Across a straight line the breathing seems to stop, and a chest strap that drops out twice a minute would pass for
 * apnea. So a longer hole gets the mirror images of the intervals on either side, each fading into the other.
 */
function bridgeHoles(clean: CleanIntervals, measuredLogSeconds: Float32Array): CleanIntervals {
  const { timeSeconds, logSeconds: values } = clean;
  const missing = new Uint8Array(values.length);
  const total = values.length + loops.countMissing([missing], timeSeconds, measuredLogSeconds, LONGEST_BRIDGE_SECONDS);
  const bridged = {
    timeSeconds: new Float64Array(total),
    logSeconds: new Float32Array(total),
    replaced: new Float32Array(total),
  };
  loops.bridgeHoles(
    [bridged.timeSeconds, bridged.logSeconds, bridged.replaced],
    timeSeconds,
    values,
    clean.replaced,
    missing,
    LONGEST_STRAIGHT_BRIDGE,
  );
  return bridged;
}
