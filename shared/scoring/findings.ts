import type { Stage } from '../core/sleep.ts';

/** Events an hour of sleep, with a 90% interval. */
export interface AhiEstimate {
  value: number;
  low: number;
  high: number;
}

/** Other estimates than the night's own, by which the safety rules check a low one. */
export interface ScorerOpinions {
  /** From one signal alone, when the night has both. */
  beats: AhiEstimate | null;
  spo2: AhiEstimate | null;
  /** From the 120 minutes in a row with the most apnea, by either signal or both. */
  worstTwoHours: AhiEstimate | null;
}

export interface ScorerFindings {
  /** One for each minute, a last part-minute included; null where no signal can be scored. */
  apneaProbability: (number | null)[];
  /** One for each 30 s; null without usable beats. */
  stages: (Stage | null)[];
  estimatedAhi: AhiEstimate | null;
  opinions: ScorerOpinions;
}
