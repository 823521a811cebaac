import { STAGE_EPOCH_SECONDS, STAGES, type Stage } from '../core/sleep.ts';
import { mean } from '../core/statistics.ts';
import { epochCount } from '../core/time.ts';
import type { Reading } from './reading.ts';
import { FRAME_SECONDS } from './network/architecture.ts';
import { OUTPUT, OUTPUT_CHANNELS } from './outputs.ts';

const EPOCH_FRAMES = STAGE_EPOCH_SECONDS / FRAME_SECONDS;
const REACH_FRAMES = 2;
/** Light sleep is the commonest stage, and would win every doubt and crowd out the others. */
const HANDICAPS: Record<Stage, number> = { wake: 0, light: 0.4, deep: 0, rem: 0 };

/** For each 30 s, the stage that scores best over it and the 30 s to either side. */
export function stagesOf(reading: Reading | null, durationSeconds: number): (Stage | null)[] {
  return Array.from({ length: epochCount(durationSeconds, STAGE_EPOCH_SECONDS) }, (_, epoch) => {
    const first = epoch * EPOCH_FRAMES;
    if (reading?.usable[first] !== 1) return null;
    const { outputs, usable } = reading;
    const scores = STAGES.map((stage, index) => {
      let score = 0;
      for (let frame = first - REACH_FRAMES; frame < first + EPOCH_FRAMES + REACH_FRAMES; frame++) {
        if (usable[frame] === 1) score += outputs[frame * OUTPUT_CHANNELS + OUTPUT.stages + index] - HANDICAPS[stage];
      }
      return score;
    });
    return STAGES[scores.indexOf(Math.max(...scores))];
  });
}

/** The mean probability of wake over the usable ones of some frames. */
export function wakeChance({ outputs, usable }: Reading, firstFrame: number, frames: number): number {
  const chances = Array.from({ length: frames }, (_, index) => {
    if (usable[firstFrame + index] !== 1) return NaN;
    const at = (firstFrame + index) * OUTPUT_CHANNELS + OUTPUT.stages;
    const wake = outputs[at + STAGES.indexOf('wake')];
    return 1 / STAGES.reduce((sum, __, stage) => sum + Math.exp(outputs[at + stage] - wake), 0);
  });
  return mean(chances);
}
