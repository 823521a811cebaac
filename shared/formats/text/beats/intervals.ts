import { InputError } from '../../../core/errors.ts';
import type { FileStore } from '../../../core/file-store.ts';
import { median } from '../../../core/statistics.ts';
import { storeBeats } from '../../beat-list.ts';
import { plural } from '../../header-text.ts';
import type { Contents, ListedBeats } from '../../recording.ts';
import { SECONDS_PER_UNIT } from '../layout/column-names.ts';
import { type Delays, measureDelays, paceOf, placeIntervals } from './stamped-intervals.ts';
import type { StepRange } from '../time/time-axis.ts';

/** The median interval of a living heart: 20 to 270 beats a minute. */
export const BEAT_STEPS: StepRange = { lowSeconds: 0.22, highSeconds: 3 };
/** A stamp is that of its interval's end, so the first beat may lie this far before the start with no harm. */
const LONGEST_LEAD_SECONDS = 3;
const AHEAD_TO_MENTION_SECONDS = 30;
const LEAST_PACED_SECONDS = 80;
const FAST_HEART_SECONDS = 0.4;

/** Seconds or milliseconds, whichever makes heartbeats of the usual interval. A stated unit must do so too. */
export function heartbeatUnit(usualInterval: number, stated: string): string | null {
  const fits = (unit: string): boolean => {
    const seconds = usualInterval * (SECONDS_PER_UNIT[unit] ?? NaN);
    return seconds >= BEAT_STEPS.lowSeconds && seconds <= BEAT_STEPS.highSeconds;
  };
  return (stated === '' ? ['s', 'ms'] : [stated]).find(fits) ?? null;
}

export function noHeartbeats(usualInterval: number, stated: string): InputError {
  const interval = `${Number(usualInterval.toPrecision(4))} ${stated}`.trim();
  const fault = stated === '' ? 'neither in seconds nor in milliseconds' : 'so the unit in the header is wrong';
  return new InputError(
    'ambiguous',
    `The usual interval is ${interval}, which is no heartbeat${stated === '' ? ' ' : ', '}${fault}. Write the values in s or ms, and name that unit in the header.`,
  );
}

/** When each interval was logged, after the file's first row, and where that row lies on the file's own axis. */
export interface IntervalStamps {
  seconds: Float64Array;
  leadSeconds: number;
}

/** Turns RR intervals into beats. Second 0 lies `lagSeconds` after the first row's stamp. */
export async function recordingOfIntervals(
  store: FileStore,
  intervals: Float64Array,
  stated: string,
  stamps: IntervalStamps | null,
): Promise<{ contents: Contents; lagSeconds: number }> {
  if (intervals.length === 0) throw new InputError('no-usable-signal', 'It holds no RR intervals.');
  const usual = median(intervals);
  const unit = heartbeatUnit(usual, stated);
  if (unit === null) throw noHeartbeats(usual, stated);
  const perSecond = Math.round(1 / (SECONDS_PER_UNIT[unit] ?? NaN));
  const warnings: string[] = [];
  if (stated === '' && usual / perSecond < FAST_HEART_SECONDS) {
    warnings.push(
      `The intervals name no unit. Read as ${unit}, they make ${Math.round((60 * perSecond) / usual)} beats a minute; check that they are not counts of samples.`,
    );
  }
  // Summed in the file's unit, in which they are mostly whole numbers.
  let sum = 0;
  const endsSeconds = intervals.map((interval) => (sum += interval) / perSecond);
  const { beats, lagSeconds } = stamps ? onStampsAxis(endsSeconds, stamps, warnings) : endToEnd(endsSeconds);
  const channel = await storeBeats(store, beats, { label: 'RR', unit, listed: intervals });
  const durationSeconds = beats.timeSeconds[beats.timeSeconds.length - 1];
  return { contents: { format: 'rr', durationSeconds, channels: [channel], warnings }, lagSeconds };
}

interface TimedBeats {
  beats: ListedBeats;
  lagSeconds: number;
}

function endToEnd(endsSeconds: Float64Array): TimedBeats {
  const timeSeconds = new Float64Array(endsSeconds.length + 1);
  timeSeconds.set(endsSeconds, 1);
  return { beats: { timeSeconds, symbols: null }, lagSeconds: 0 };
}

/** A chest strap that loses its phone logs nothing, so only the stamps show the time that passed. */
function onStampsAxis(endsSeconds: Float64Array, stamps: IntervalStamps, warnings: string[]): TimedBeats {
  const delays = measureDelays(endsSeconds, stamps.seconds);
  checkPace(delays);
  const { timeSeconds, afterGap, firstBeatSeconds, gapCount, lostSeconds, aheadSeconds } = placeIntervals(delays);
  if (gapCount > 0)
    warnings.push(`Beats are missing: the times show ${plural(gapCount, 'gap')}, ${Math.round(lostSeconds)} s in all.`);
  if (aheadSeconds > AHEAD_TO_MENTION_SECONDS + delays.resolutionSeconds) {
    warnings.push(
      `The intervals add up to ${Math.round(aheadSeconds)} s more than their stamps cover, so the later beats may be timed that much late.`,
    );
  }
  const onAxisSeconds = stamps.leadSeconds + firstBeatSeconds;
  return {
    beats: { timeSeconds: timeSeconds.map((seconds) => seconds + Math.max(0, onAxisSeconds)), symbols: null, afterGap },
    lagSeconds: onAxisSeconds < -LONGEST_LEAD_SECONDS ? firstBeatSeconds : -stamps.leadSeconds,
  };
}

/** Intervals in another unit, or one value a second in place of one a beat, do not add up to the time that passed. */
function checkPace(delays: Delays): void {
  const { pace, coveredSeconds } = paceOf(delays);
  if (coveredSeconds < LEAST_PACED_SECONDS * Math.max(1, delays.resolutionSeconds) || Math.abs(pace - 1) <= 0.1) return;
  throw new InputError(
    'ambiguous',
    `The RR intervals add up to ${Math.round(100 * pace)}% of the time that their stamps cover, so they are not one row a beat in s or ms. Export every interval.`,
  );
}
