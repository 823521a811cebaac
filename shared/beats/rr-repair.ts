import { loops } from '../signal/loops.ts';
import { type BeatSeries } from './beat-series.ts';

const SHORTEST_INTERVAL_SECONDS = 0.15;
const TRIMMED_SHARE = 0.05;
const ESTIMATE_INTERVALS = 5;
const SEVERAL_MISSED_RATIO = 2.2;
// Shouldice sets no limit, but a longer hole filled with made-up beats would read as calm breathing.
const LONGEST_FILLED_SECONDS = 10;
/** Filling the holes seldom adds more intervals than this allows for. */
const USUAL_GROWTH = 1.1;

/** RR intervals, each with the time of the beat that ends it. */
export interface RrIntervals {
  timeSeconds: Float64Array;
  intervalSeconds: Float64Array;
}

type FoundIntervals = RrIntervals & { spansGap: Uint8Array };

/**
 * Turns beats into RR intervals, repaired as in Shouldice et al. (2004). A beat within 150 ms of the last is dropped.
 * An interval over twice the night's trimmed mean is a hole, and the mean of the five intervals before it says how many
 * it hides. As in the paper, ectopic beats stay. The methods of Shouldice, Cohen and Baharav all read these intervals.
 *
 * It departs from the paper in these ways:
 * - A hole is split evenly, where the paper inserts that running mean itself. Even parts add up to the time that was
 *   measured between the two real beats, and the paper's need not.
 * - A hole over 10 s is left open, since made-up beats would read as calm breathing.
 */
export function repairIntervals(beats: BeatSeries): RrIntervals {
  const found = intervalsOfRealBeats(beats);
  const longestSeconds = 2 * loops.trimmedMean([], found.intervalSeconds, found.spansGap, TRIMMED_SHARE);
  for (let capacity = Math.ceil(USUAL_GROWTH * found.timeSeconds.length); ; capacity *= 2) {
    const [ends, intervals] = [new Float64Array(capacity), new Float64Array(capacity)];
    const count = loops.splitLongIntervals(
      [ends, intervals],
      found.timeSeconds,
      found.intervalSeconds,
      found.spansGap,
      longestSeconds,
      LONGEST_FILLED_SECONDS,
      ESTIMATE_INTERVALS,
      SEVERAL_MISSED_RATIO,
    );
    if (count >= 0) return { timeSeconds: ends.subarray(0, count), intervalSeconds: intervals.subarray(0, count) };
  }
}

function intervalsOfRealBeats(beats: BeatSeries): FoundIntervals {
  const timeSeconds = new Float64Array(beats.timeSeconds.length);
  const intervalSeconds = new Float64Array(timeSeconds.length);
  const spansGap = new Uint8Array(timeSeconds.length);
  const count = loops.intervalsOfRealBeats(
    [timeSeconds, intervalSeconds, spansGap],
    beats.timeSeconds,
    beats.kind,
    beats.afterGap,
    SHORTEST_INTERVAL_SECONDS,
  );
  return { timeSeconds: timeSeconds.subarray(0, count), intervalSeconds: intervalSeconds.subarray(0, count), spansGap };
}
