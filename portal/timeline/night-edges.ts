import type { Span } from '../../shared/api/schemas.ts';
import { clamp } from '../../shared/core/statistics.ts';
import { HOUR_SECONDS } from '../../shared/core/time.ts';
import { lengthOf } from './view.ts';

export type Edge = 'startSeconds' | 'endSeconds';

const STEP_SECONDS = 60;
const SHORTEST_NIGHT_SECONDS = 600;
const USUAL_NIGHT_SECONDS = 8 * HOUR_SECONDS;

/** Moves one edge to a whole minute, and no further than its neighbours and the recording allow. */
export function withEdgeAt(
  nights: readonly Span[],
  index: number,
  edge: Edge,
  seconds: number,
  durationSeconds: number,
): Span[] {
  const night = nights[index];
  const shortest = Math.min(SHORTEST_NIGHT_SECONDS, lengthOf(night));
  const [low, high] =
    edge === 'startSeconds'
      ? [nights[index - 1]?.endSeconds ?? 0, night.endSeconds - shortest]
      : [night.startSeconds + shortest, nights[index + 1]?.startSeconds ?? durationSeconds];
  return nights.with(index, { ...night, [edge]: clamp(STEP_SECONDS * Math.round(seconds / STEP_SECONDS), low, high) });
}

/** Adds a night in the middle of the longest stretch that has none. It gives null when there is no room. */
export function withAnotherNight(nights: readonly Span[], durationSeconds: number): Span[] | null {
  const gaps = [0, ...nights.map(({ endSeconds }) => endSeconds)].map((startSeconds, index) => ({
    index,
    startSeconds,
    endSeconds: nights[index]?.startSeconds ?? durationSeconds,
  }));
  const widest = gaps.reduce((one, other) => (lengthOf(other) > lengthOf(one) ? other : one));
  if (lengthOf(widest) < HOUR_SECONDS) return null;
  const length = Math.min(USUAL_NIGHT_SECONDS, lengthOf(widest) / 2);
  const [startSeconds, endSeconds] = [-1, 1].map(
    (side) => STEP_SECONDS * Math.round((widest.startSeconds + widest.endSeconds + side * length) / 2 / STEP_SECONDS),
  );
  return nights.toSpliced(widest.index, 0, { startSeconds, endSeconds });
}
