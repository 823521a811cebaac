import { InputError } from '../../../core/errors.ts';
import { DAY_SECONDS } from '../../../core/time.ts';
import { storeBeats } from '../../beat-list.ts';
import { plural } from '../../header-text.ts';
import { checkCount, LIMITS } from '../../limits.ts';
import { NumberList } from '../../number-list.ts';
import type { Contents } from '../../recording.ts';
import type { ReadContext } from '../../study-file.ts';
import { SECONDS_PER_UNIT } from '../layout/column-names.ts';
import { BEAT_STEPS, heartbeatUnit, noHeartbeats, recordingOfIntervals } from './intervals.ts';
import type { Column, TextLayout } from '../layout/layout.ts';
import { isMissing } from '../numbers.ts';
import { RowFaults } from '../row-faults.ts';
import type { TextSource } from '../source.ts';
import { parseStamp } from '../time/stamps.ts';
import { backwardsError, findTimeAxis, originOf, startOf, usualStep } from '../time/time-axis.ts';

/** How EliteHRV names a file: the start is nowhere else. */
const START_IN_NAME = /\d{4}-\d\d-\d\d[ _T]\d\d-\d\d-\d\d/;
/** With fewer, the usual interval says nothing. */
const LEAST_CHECKED_BEATS = 10;

/** A table with a row for each RR interval. */
export async function readIntervals(
  source: TextSource,
  layout: TextLayout,
  column: Column,
  { store, options }: ReadContext,
): Promise<Contents> {
  const axis = findTimeAxis(layout, BEAT_STEPS, options);
  const faults = new RowFaults(layout);
  const [intervals, stamps] = [new NumberList(), new NumberList()];
  let [latestSeconds, emptyCount] = [-Infinity, 0];
  await source.scan(layout.delimiter, (row) => {
    if (!faults.isData(row)) return;
    const [interval, seconds] = [row.number(column.index, column.decimalMark), axis?.secondsOf(row) ?? 0];
    if (Number.isNaN(seconds) || interval < 0 || (Number.isNaN(interval) && !isMissing(row.text(column.index))))
      return faults.add(row);
    faults.checkWidth(row);
    if (seconds < latestSeconds - 60) throw backwardsError(row.line);
    latestSeconds = Math.max(latestSeconds, seconds);
    if (!(interval > 0)) return void emptyCount++;
    intervals.push(interval);
    if (axis) stamps.push(seconds);
    checkCount(intervals.length, LIMITS.beats, 'beats');
  });
  const warnings = [...faults.warnings(), ...(axis?.warnings ?? [])];
  if (emptyCount > 0 && !axis)
    warnings.push(
      `Left out ${plural(emptyCount, 'interval')} with no value, so the beats after them may be timed early.`,
    );
  const stated = column.unit || (SECONDS_PER_UNIT[layout.preamble.unit] ? layout.preamble.unit : '');
  const stamped = axis && { seconds: stamps.values, leadSeconds: axis.leadSeconds };
  const { contents, lagSeconds } = await recordingOfIntervals(store, intervals.values, stated, stamped);
  const written = startOf(axis, lagSeconds, layout);
  const start = Object.keys(written).length > 0 ? written : { startClockSeconds: startInName(source.file.name) };
  return { ...contents, ...start, warnings: [...warnings, ...contents.warnings] };
}

/** A table with a row for each beat's time. */
export async function readBeatTimes(
  source: TextSource,
  layout: TextLayout,
  column: Column,
  { store }: ReadContext,
): Promise<Contents> {
  const faults = new RowFaults(layout);
  const times = new NumberList();
  let [last, repeatCount] = [-Infinity, 0];
  await source.scan(layout.delimiter, (row) => {
    if (!faults.isData(row)) return;
    const time = row.number(column.index, column.decimalMark);
    if (!(time >= 0)) return faults.add(row);
    faults.checkWidth(row);
    if (time < last) throw backwardsError(row.line);
    if (time === last) return void repeatCount++;
    times.push((last = time));
    checkCount(times.length, LIMITS.beats, 'beats');
  });
  const warnings = faults.warnings();
  if (times.length === 0) throw new InputError('no-usable-signal', 'It holds no beats.');
  if (repeatCount > 0) warnings.push(`Left out ${plural(repeatCount, 'repeated beat time')}.`);
  const unit = unitOfTimes(times.values, column);
  const perSecond = 1 / (SECONDS_PER_UNIT[unit] ?? NaN);
  // Times that begin days in count from some epoch, not from the start of the recording.
  const origin = times.values[0] / perSecond > DAY_SECONDS ? times.values[0] : 0;
  const epoch = originOf(origin, 1 / perSecond);
  warnings.push(...epoch.warnings);
  const timeSeconds = times.values.map((time) => (time - origin) / perSecond);
  const channel = await storeBeats(
    store,
    { timeSeconds, symbols: null },
    { label: column.label, unit, listed: times.values },
  );
  return {
    format: 'beat-times',
    ...layout.preamble.start,
    ...epoch.startAfter(0),
    durationSeconds: timeSeconds[timeSeconds.length - 1],
    channels: [channel],
    warnings,
  };
}

function unitOfTimes(times: Float64Array, { unit: stated, label }: Column): string {
  if (times.length < LEAST_CHECKED_BEATS && SECONDS_PER_UNIT[stated] !== undefined) return stated;
  const usual = usualStep([...times.subarray(0, 10_000)]);
  const unit = heartbeatUnit(usual, stated);
  // Whole numbers some hundreds apart are as likely to count samples as milliseconds.
  if (Number.isNaN(usual) || (stated === '' && unit !== 's')) {
    throw new InputError(
      'ambiguous',
      `The beat times in "${label}" are not in seconds, and name no unit. Head the column beat_time_s or beat_time_ms.`,
    );
  }
  if (unit === null) throw noHeartbeats(usual, stated);
  return unit;
}

function startInName(name: string): number | null {
  const stamp = parseStamp(START_IN_NAME.exec(name)?.[0] ?? '');
  return stamp?.dates && stamp.seconds !== null ? stamp.dates.dmy + stamp.seconds : null;
}
