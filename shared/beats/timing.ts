// These labels follow from the times of beats, by the rules in kernels/series/timing.ts. Each function changes `kind` or
// `afterGap` in place.
import { loops } from '../signal/loops.ts';
import type { LabelledBeats } from './coverage.ts';

export const LONGEST_INTERVAL_SECONDS = 3;

/** Marks as artefact a mark too close to the last to be a beat, or one that splits an ordinary interval in two. */
export function markFalseBeats({ timeSeconds, kind }: LabelledBeats): void {
  loops.markFalseBeats([{ updated: kind }], timeSeconds);
}

/** Marks as a gap an interval too long for a heart, or one that stands out as if a beat were missing from it. */
export function markGaps({ timeSeconds, afterGap }: LabelledBeats): void {
  loops.markGaps([{ updated: afterGap }], timeSeconds, LONGEST_INTERVAL_SECONDS);
}

/** Marks as ectopic a beat, or a fast run, that starts and ends abruptly. `unlike` is 1 for a beat of odd shape. */
export function markPremature({ timeSeconds, kind, afterGap }: LabelledBeats, unlike: Uint8Array | null): void {
  loops.markPremature([{ updated: kind }], timeSeconds, afterGap, unlike ?? new Uint8Array(kind.length));
}
