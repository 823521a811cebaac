// Fibrillation is an incidental finding. A report says when it may be there, and never that there was none.
import { fibrillationSeconds, LEAST_REPORTED_FIBRILLATION_SECONDS } from '../../analysis/safety/summary.ts';
import type { RhythmFindings, StudyResult } from '../../analysis/result.ts';
import { durationText, type Span } from '../../core/time.ts';
import { clockOf, spanText } from './clock.ts';
import { countText, percentText } from './units.ts';

export interface ReportedFibrillation extends RhythmFindings {
  totalSeconds: number;
  longest: Span;
}

/** Gives the study's possible fibrillation if there is enough of it to report. */
export function reportedFibrillation({ rhythm }: StudyResult): ReportedFibrillation | null {
  const totalSeconds = fibrillationSeconds(rhythm?.fibrillation ?? []);
  if (!rhythm || totalSeconds < LEAST_REPORTED_FIBRILLATION_SECONDS) return null;
  const longest = rhythm.fibrillation.reduce((best, other) =>
    fibrillationSeconds([other]) > fibrillationSeconds([best]) ? other : best,
  );
  return { ...rhythm, totalSeconds, longest };
}

/** Says how long and when there may have been fibrillation, in no sentence or in one paragraph. */
export function fibrillationTexts(result: StudyResult): string[] {
  const found = reportedFibrillation(result);
  if (!found) return [];
  const { totalSeconds, fibrillationShare, fibrillation, longest } = found;
  const when = spanText(clockOf(result), longest);
  const episodes =
    fibrillation.length === 1 ? `: ${when}` : `, in ${countText(fibrillation.length, 'episode')}; the longest: ${when}`;
  return [
    `There is possible atrial fibrillation for ${durationText(totalSeconds)} (${percentText(fibrillationShare)} of the time with heartbeats)${episodes}. It is an incidental finding, for a clinician to confirm on the ECG.`,
  ];
}
