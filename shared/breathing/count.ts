import { ageGroupOf } from '../core/sleep.ts';
import { countValid, lowerBound, roundTo } from '../core/statistics.ts';
import { HOUR_SECONDS, type Span } from '../core/time.ts';
import type { NightSignals } from '../features/night-signals.ts';
import { findDesaturations } from '../features/oximetry.ts';
import { BLOCK_SECONDS, findBreaths } from './breaths.ts';
import { scoreEvents } from './events.ts';
import { BREATHING_EVENT_TYPES, type BreathingFindings } from './findings.ts';
import { desaturationArea } from './hypoxic-burden.ts';

const LEAST_USABLE_SECONDS = 60;
/** With SpO2 for less of the usable time than this, too many hypopneas go uncounted. */
const LEAST_SPO2_SHARE = 0.8;
const WORST_HOURS = 2;

export interface BreathingCount {
  findings: BreathingFindings;
  /** Events an hour in the two hours that hold the most, whatever the heartbeats say of activity then. */
  worstTwoHoursPerHour: number;
}

/** Counts a night's apneas and hypopneas in its airflow, or gives null if it has none that can be used. `startSeconds` is the night's own start. */
export function countBreathingEvents(
  signals: NightSignals,
  startSeconds: number,
  hypopneaDesaturationPercent = 3,
): BreathingCount | null {
  const { airflow, spo2Percent, upAndAbout, ageYears } = signals;
  if (!airflow) return null;
  const flow = findBreaths(airflow, airflow.sensor === 'pressure');
  const hasSpo2 = (span: Span): boolean => {
    const own = spo2Percent?.subarray(Math.floor(span.startSeconds), Math.ceil(span.endSeconds)) ?? [];
    return 2 * countValid(own) > span.endSeconds - span.startSeconds;
  };
  const { events: all, lost } = scoreEvents(
    {
      flow,
      belts: (airflow.effort ?? []).map((belt) => findBreaths(belt)),
      desaturations: spo2Percent ? findDesaturations(spo2Percent) : [],
      hasSpo2,
    },
    { isAdult: ageGroupOf(ageYears) === 'adult', hypopneaDesaturationPercent },
  );

  const isUp = (seconds: number): boolean => upAndAbout?.[Math.floor(seconds / 60)] === 1;
  const usable = flow.usable.map((own, block) => (isUp(block * BLOCK_SECONDS) ? 0 : own));
  for (const span of lost)
    usable.fill(0, Math.floor(span.startSeconds / BLOCK_SECONDS), Math.ceil(span.endSeconds / BLOCK_SECONDS));
  const usableStarts = [...usable.keys()].flatMap((block) => (usable[block] ? block * BLOCK_SECONDS : []));
  const usableSeconds = Math.min(Math.floor(signals.durationSeconds), usableStarts.length * BLOCK_SECONDS);
  if (!flow.usable.includes(1) || (usableSeconds < LEAST_USABLE_SECONDS && all.length === 0)) return null;

  const events = all.filter((event) => !isUp(event.startSeconds));
  const perHour = (count: number): number =>
    roundTo((count * HOUR_SECONDS) / Math.max(LEAST_USABLE_SECONDS, usableSeconds), 1);
  const spo2Blocks = usableStarts.filter((from) =>
    hasSpo2({ startSeconds: from, endSeconds: from + BLOCK_SECONDS }),
  ).length;
  const isFloor = spo2Blocks <= LEAST_SPO2_SHARE * usableStarts.length;
  const starts = all.map((event) => event.startSeconds);
  const mostInWindow = starts.reduce(
    (most, from, index) => Math.max(most, lowerBound(starts, from + WORST_HOURS * HOUR_SECONDS) - index),
    0,
  );
  const ends = events.map((event) => event.startSeconds + event.durationSeconds);
  return {
    worstTwoHoursPerHour: mostInWindow / WORST_HOURS,
    findings: {
      eventsPerHour: perHour(events.length),
      events: events.map((event) => ({
        startSeconds: roundTo(startSeconds + event.startSeconds, 1),
        durationSeconds: roundTo(event.durationSeconds, 1),
        type: event.type,
        desaturationPoints: event.desaturationPoints && roundTo(event.desaturationPoints, 1),
      })),
      counts: Object.fromEntries(
        BREATHING_EVENT_TYPES.map((type) => [type, events.filter((event) => event.type === type).length]),
      ) as BreathingFindings['counts'],
      longestSeconds:
        events.length > 0 ? Math.round(Math.max(...events.map(({ durationSeconds }) => durationSeconds))) : null,
      usableSeconds,
      isFloor,
      hypopneaDesaturationPercent,
      hypoxicBurden: spo2Percent && !isFloor ? perHour(desaturationArea(spo2Percent, ends)) : null,
      isTreated: airflow.isPapFlow === true,
    },
  };
}
