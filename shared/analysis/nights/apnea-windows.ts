import type { Span } from '../../core/time.ts';
import type { Timeline } from '../timeline/timeline.ts';
import { bestStretches, spanOf } from './stretches.ts';

const WINDOW = { shortestMinutes: 120, usualMinutes: 120, longestMinutes: 120, costBeyondUsual: 0 };
const LEAST_APNEA_SHARE = 0.2;

/**
 * Finds the two-hour stretches in which the heartbeats show the most apnea. The scorer reads a stretch in units of its own
 * variability, so apnea amid many livelier hours can be lost unless it is also scored by itself.
 */
export function findApneaWindows({ apneaByBeats }: Timeline, durationSeconds: number): Span[] {
  const scores = apneaByBeats.map((evidence) => evidence || 0);
  return bestStretches(
    scores,
    WINDOW,
    LEAST_APNEA_SHARE * WINDOW.usualMinutes,
  )(0, scores.length).map((stretch) => spanOf(stretch, durationSeconds));
}
