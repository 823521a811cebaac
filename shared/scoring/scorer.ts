import * as z from 'zod';
import type { Model, ModelKind } from '../artifacts/artifact.ts';
import { APNEA_EPOCH_SECONDS } from '../core/sleep.ts';
import { roundTo } from '../core/statistics.ts';
import { epochCount } from '../core/time.ts';
import type { NightSignals } from '../features/night-signals.ts';
import { estimateAhi } from './ahi.ts';
import type { ScorerFindings } from './findings.ts';
import { minuteFeatures, scoreMinutes } from './minutes.ts';
import { parametersSchema, type ScorerParameters } from './parameters.ts';
import { readSignal } from './reading.ts';
import { stagesOf } from './stages.ts';

export const SCORER: ModelKind = { id: 'scorer', featureVersion: 1, parametersSchema, thresholdsSchema: z.object({}) };

const LEAST_SCORED_MINUTES = 240;

export function scoreNight(signals: NightSignals, { artifact }: Model): ScorerFindings {
  return scoreWith(signals, artifact.parameters as ScorerParameters);
}

export function scoreWith(signals: NightSignals, parameters: ScorerParameters): ScorerFindings {
  const readings = {
    beats: readSignal('beats', parameters.ensembles.beats, signals),
    spo2: readSignal('spo2', parameters.ensembles.spo2, signals),
  };
  const features = minuteFeatures(readings, epochCount(signals.durationSeconds, APNEA_EPOCH_SECONDS));
  const minutes = scoreMinutes(features, parameters.minutes);
  const stages = stagesOf(parameters.hasStages ? readings.beats : null, signals.durationSeconds);
  // The caller counts any signal as usable time, and cannot know that this model was trained without one.
  const hasUnread = (signals.beats && !parameters.minutes.beats) || (signals.spo2Percent && !parameters.minutes.spo2);
  const restsOnTooLittle = hasUnread && minutes.filter(Boolean).length < Math.min(LEAST_SCORED_MINUTES, minutes.length);
  return {
    apneaProbability: minutes.map((minute) => minute && roundTo(minute.probability, 3)),
    stages,
    estimatedAhi: parameters.ahi && !restsOnTooLittle ? estimateAhi(minutes, stages, parameters.ahi) : null,
  };
}
