// The result keeps whatever could be computed. These rules say which of it a reader may be shown, in every file.
import type { NightResult, StudyResult } from '../../analysis/result.ts';
import { AHI_BANDS, APNEA_PROBABILITY, type Stage } from '../../core/sleep.ts';
import type { AhiEstimate } from '../../scoring/findings.ts';

/** On an inconclusive night, less apnea than this would read as reassurance. */
const WORRYING_APNEA_SHARE = 0.1;
const WORRYING_INFANT_AHI = 5;

export function hasMisleadingRhythm({ reasons }: NightResult): boolean {
  return reasons.some(({ code }) => code === 'irregular-rhythm' || code === 'paced-rhythm');
}

export function isUnvalidatedForAge({ reasons }: NightResult): boolean {
  return reasons.some(({ code }) => code === 'age-not-validated');
}

/** A method made for another age group gives no verdict. */
export function fitsAge({ models }: StudyResult, methodId: string): boolean {
  return models.some((model) => model.method === methodId && model.fitsAge);
}

/** An inconclusive night or study shows its estimate only when that is a reason to worry. */
export function shownAhi(
  { outcome, estimatedAhi }: Pick<NightResult, 'outcome' | 'estimatedAhi'>,
  { patient }: StudyResult,
): AhiEstimate | null {
  const worrying = AHI_BANDS[patient.ageGroup]?.moderate ?? WORRYING_INFANT_AHI;
  return estimatedAhi && (outcome !== 'inconclusive' || estimatedAhi.value >= worrying) ? estimatedAhi : null;
}

export interface ShownApnea {
  probability: (number | null)[];
  apneaMinutes: number;
  scoredMinutes: number;
}

export function shownApnea(night: NightResult): ShownApnea | null {
  if (hasMisleadingRhythm(night) && night.scoredFrom.includes('beats')) return null;
  const { probability } = night.apnea;
  const scored = probability.filter((value) => value !== null);
  const apneaMinutes = scored.filter((value) => value > APNEA_PROBABILITY).length;
  const reassures = night.outcome === 'inconclusive' && apneaMinutes < WORRYING_APNEA_SHARE * scored.length;
  return scored.length === 0 || reassures ? null : { probability, apneaMinutes, scoredMinutes: scored.length };
}

export function shownStages(night: NightResult): (Stage | null)[] | null {
  return hasMisleadingRhythm(night) || night.sleep.stages.every((stage) => stage === null) ? null : night.sleep.stages;
}
