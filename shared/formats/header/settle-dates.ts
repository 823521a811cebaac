import type { Recording } from '../recording.ts';

/**
 * Gives a file whose dates can be read day first or month first the reading that is nearer to the study's other
 * clocks. Failing that, it keeps what its reader made of it, and says so.
 */
export function settleDates(recordings: readonly Recording[]): void {
  const knownSeconds =
    recordings.find((one) => !one.possibleStartsSeconds && one.startClockSeconds !== null)?.startClockSeconds ?? null;
  for (const recording of recordings) {
    const starts = recording.possibleStartsSeconds;
    if (!starts) continue;
    if (knownSeconds === null) {
      const outcome =
        recording.startClockSeconds === null
          ? 'only the time of day was kept'
          : 'they were read month first, as this device writes them';
      recording.warnings.push(
        `The dates can be read day first or month first, and ${outcome}. Settle it with --date-order dmy or mdy (dateOrder in study.json).`,
      );
    } else {
      const middleSeconds = knownSeconds + Math.max(...recordings.map(({ durationSeconds }) => durationSeconds)) / 2;
      [recording.startClockSeconds] = starts.toSorted(
        (one, other) => Math.abs(one - middleSeconds) - Math.abs(other - middleSeconds),
      );
      recording.startTimeOfDaySeconds = null;
    }
    delete recording.possibleStartsSeconds;
  }
}
