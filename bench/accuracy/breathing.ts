// The count of events against the laboratory's scoring, on the real nights that have airflow.
import { join } from 'node:path';
import { analyzeFiles } from '../../shared/analysis/analyze.ts';
import { APNEA_EPOCH_SECONDS } from '../../shared/core/sleep.ts';
import { apneaLabels } from '../../shared/learning/labels.ts';
import { readManifest } from '../../shared/learning/manifest.ts';
import { sum } from '../../shared/learning/metrics.ts';
import { DATA_FOLDER, manifestOf, recordingsOf } from './data.ts';

export interface CountedNight {
  record: string;
  ahi: number;
  eventsPerHour: number;
  minutes: number;
  minutesRight: number;
}

/** Analyses each file as `analyze` does. A minute is apnea when counted events fill over a tenth of it. */
export async function countRealNights(): Promise<CountedNight[]> {
  const listed = (await readManifest(manifestOf('breathing'))).nights.map(({ record }) => record);
  const counted: CountedNight[] = [];
  for (const night of (await recordingsOf('apnea-ecg')).filter(({ record }) => listed.includes(record))) {
    const { result } = await analyzeFiles([join(DATA_FOLDER, 'breathing', `${night.record}.csv`)]);
    const { eventsPerHour = NaN, events = [] } = result.nights[0].breathing ?? {};
    const scoring = {
      events: events.map((event) => ({ ...event, type: 'hypopnea' as const })),
      epochs: null,
      stages: null,
    };
    const found = apneaLabels({ ...night, scoring }, APNEA_EPOCH_SECONDS);
    const right = apneaLabels(night, APNEA_EPOCH_SECONDS).flatMap((label, minute) =>
      label === null ? [] : Number(label === Boolean(found[minute])),
    );
    counted.push({
      record: night.record,
      ahi: Number(night.ahi),
      eventsPerHour,
      minutes: right.length,
      minutesRight: sum(right),
    });
  }
  return counted;
}

/** Gives a row for each night, and one for all. */
export function breathingRows(nights: CountedNight[]): string[][] {
  const share = (own: CountedNight[]): string =>
    `${((100 * sum(own.map(({ minutesRight }) => minutesRight))) / sum(own.map(({ minutes }) => minutes))).toFixed(1)}%`;
  return [
    ['Night with airflow', "Laboratory's AHI", 'Counted an hour', 'Minutes right'],
    ...nights.map((night) => [night.record, night.ahi.toFixed(1), night.eventsPerHour.toFixed(1), share([night])]),
    ['All', '', '', share(nights)],
  ];
}
