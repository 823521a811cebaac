// What turns the networks' outputs into probabilities and an AHI is fitted on nights that they were not trained on.
import { APNEA_EPOCH_SECONDS, type Stage } from '../../core/sleep.ts';
import { epochCount } from '../../core/time.ts';
import { rootBurden } from '../../scoring/ahi.ts';
import { type MinuteFeatures, minuteFeatures, scoreMinutes } from '../../scoring/minutes.ts';
import { onlyMember } from '../../scoring/network/ensemble.ts';
import type { MinuteRule, ScorerParameters, Source } from '../../scoring/parameters.ts';
import { readSignal } from '../../scoring/reading.ts';
import { stagesOf } from '../../scoring/stages.ts';
import type { CohortNight } from '../cohort.ts';
import { fitLogistic } from '../fitting/logistic.ts';
import type { Fold } from '../folds.ts';
import { apneaLabels, stageLabels } from '../labels.ts';
import { fitAhiRule, type NightBurdens } from './fit-ahi.ts';

type Ensembles = ScorerParameters['ensembles'];

export interface HeldOutNight {
  night: CohortNight;
  /** The member that never saw this person, and made the features. */
  member: number;
  features: MinuteFeatures;
  stages: (Stage | null)[];
  labels: (boolean | null)[];
}

export function readHeldOut(ensembles: Ensembles, folds: readonly Fold<CohortNight>[]): HeldOutNight[] {
  return folds.flatMap(({ heldOut }, member) =>
    heldOut.map((night) => {
      const readings = {
        beats: readSignal('beats', ensembles.beats && onlyMember(ensembles.beats, member), night.signals),
        spo2: readSignal('spo2', ensembles.spo2 && onlyMember(ensembles.spo2, member), night.signals),
      };
      const features = minuteFeatures(readings, epochCount(night.signals.durationSeconds, APNEA_EPOCH_SECONDS));
      const stages = stagesOf(readings.beats, night.signals.durationSeconds);
      return { night, member, features, stages, labels: apneaLabels(night, APNEA_EPOCH_SECONDS) };
    }),
  );
}

export function calibrate(ensembles: Ensembles, nights: readonly HeldOutNight[]): ScorerParameters {
  const minutes = {
    beats: fitMinuteRule('beats', nights),
    spo2: fitMinuteRule('spo2', nights),
    both: fitMinuteRule('both', nights),
  };
  const hasStages = nights.some(
    ({ night, features }) => features.beats.some(Boolean) && stageLabels(night).some(Boolean),
  );
  return {
    ensembles,
    minutes,
    hasStages,
    ahi: fitAhiRule(nights.map((night) => burdensOf(hasStages ? night : { ...night, stages: [] }, minutes))),
  };
}

/** The model that scores one fold in validation: that fold's member alone, calibrated on the other folds' nights. */
export function memberModel(ensembles: Ensembles, nights: readonly HeldOutNight[], member: number): ScorerParameters {
  const [beats, spo2] = [ensembles.beats, ensembles.spo2].map((ensemble) => ensemble && onlyMember(ensemble, member));
  return calibrate(
    { beats, spo2 },
    nights.filter((night) => night.member !== member),
  );
}

function fitMinuteRule(source: Source, nights: readonly HeldOutNight[]): MinuteRule | null {
  const rows = nights.flatMap(({ features, labels }) =>
    labels.flatMap((label, minute) => {
      const values = features[source][minute];
      return label === null || !values ? [] : [{ values, outcome: Number(label) }];
    }),
  );
  const outcomes = rows.map(({ outcome }) => outcome);
  if (new Set(outcomes).size < 2) return null;
  const columns = rows[0].values.map((_, column) => rows.map(({ values }) => values[column]));
  const { weights, intercept } = fitLogistic(columns, outcomes);
  return { weights, intercept };
}

function burdensOf(
  { night, features, stages, labels }: HeldOutNight,
  rules: ScorerParameters['minutes'],
): NightBurdens {
  const burdenBy = (own: typeof rules): number => {
    const probabilities = scoreMinutes(features, own).map((minute) => minute?.probability);
    return rootBurden(probabilities, own.beats || own.both ? stages : []);
  };
  const alone = (source: Source): number => burdenBy({ beats: null, spo2: null, both: null, [source]: rules[source] });
  const scored = labels.map((label) => (label === null ? undefined : Number(label)));
  return {
    ahi: night.ahi ?? NaN,
    scored: rootBurden(scored, stages),
    found: burdenBy(rules),
    foundBy: { beats: alone('beats'), spo2: alone('spo2'), both: alone('both') },
  };
}
