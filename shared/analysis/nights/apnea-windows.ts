import type { Span } from '../../core/time.ts';
import type { Timeline } from '../timeline/timeline.ts';
import { bestStretches, spanOf } from './stretches.ts';

const WINDOW = { shortestMinutes: 120, usualMinutes: 120, longestMinutes: 120, costBeyondUsual: 0 };
/** The mean evidence from which a window is worth scoring, and from which it is plain. */
const APNEA_SHARE = { faint: 0.05, plain: 0.15 };

/**
 * Finds the two-hour stretches in which the heartbeats show the most apnea. The scorer reads a stretch in units of its own
 * variability, so apnea amid many livelier hours can be lost unless it is also scored by itself.
 */
export function findApneaWindows({ apneaByBeats }: Timeline, durationSeconds: number): (Span & { isPlain: boolean })[] {
  const scores = apneaByBeats.map((evidence) => evidence || 0);
  return bestStretches(
    scores,
    WINDOW,
    APNEA_SHARE.faint * WINDOW.usualMinutes,
  )(0, scores.length).map((stretch) => ({
    ...spanOf(stretch, durationSeconds),
    isPlain: stretch.score >= APNEA_SHARE.plain * WINDOW.usualMinutes,
  }));
}
