import { Bytes, Reals, reals, zeros } from '../support/arrays';
import { measureDisorder } from './disorder';
import { Family, familyOf } from './families';
import { movingMean } from './moving';
import { SAME_SHAPE_CORRELATION, ShapeAnalysis } from './shapes';

// Peaks of steady noise stand 2 to 4 times over their background, those of motion up to 10, clean beats 15 to 100.
const LEAST_ECHOED_CONTRAST = 3.6;
const SURE_ECHOED_CONTRAST = 5;
const LEAST_LONE_CONTRAST = 7;
const SURE_LONE_CONTRAST = 14;
const CLEAN_CONTRAST = 15;
const NOISY_CONFIDENCE = 0.7;

const ECHO_REACH_BEATS = 3;
const ECHO_SIZE_RATIO = 1.25;

const NEAR_BEATS = 16;
const FAR_BEATS = 100;
/** Noise has orderly moments by chance. Amid disorder, a stretch must be orderly by this much to spare. */
const CHANCE_ORDER = 0.3;
const DOUBTFUL_DISORDER = 0.82;
const UNUSABLE_DISORDER = 1.05;
const NOISE_DISORDER = 1.12;

const FAINT_REACH_BEATS = 8;
const FAINT_CONFIDENCE = 0.15;
const TRACKED_DISORDER = 1;
const TRACKED_CONTRAST = 2.5;

export class MarkConfidence {
  /** This says from 0 to 1 how surely the mark is a heartbeat and how cleanly it is recorded. */
  confidence: Reals;
  /** This is 1 for a mark in a stretch with no sign of a heart. */
  isNoise: Bytes;
}

/**
 * Rates how surely each mark is a heartbeat. A heart repeats itself, so a mark needs less contrast if a neighbour
 * echoes its shape and size, and a stretch counts only if it is orderly: pops and bursts stand out as well as beats do,
 * but at random.
 */
export function rateMarks(analysis: ShapeAnalysis, families: Family[]): MarkConfidence {
  const count = analysis.peaks.length;
  const echoed = findEchoes(analysis);
  const confidence = reals(count);
  for (let beat = 0; beat < count; beat++) {
    const contrast = qrsContrast(analysis, families, beat);
    const sureness =
      echoed[beat] === 1
        ? ramp(contrast, LEAST_ECHOED_CONTRAST, SURE_ECHOED_CONTRAST)
        : ramp(contrast, LEAST_LONE_CONTRAST, SURE_LONE_CONTRAST);
    const cleanness = NOISY_CONFIDENCE + (1 - NOISY_CONFIDENCE) * Math.min(1, contrast / CLEAN_CONTRAST);
    confidence[beat] = contrast > 0 ? cleanness * sureness : 0;
  }
  const disorder = measureDisorder(analysis);
  const near = movingMean(disorder, NEAR_BEATS);
  const far = movingMean(disorder, FAR_BEATS);
  const confidenceAround = movingMean(confidence, FAINT_REACH_BEATS);
  const isNoise = zeros<u8>(count);
  for (let beat = 0; beat < count; beat++) {
    const isFaint = confidence[beat] < 0.5 && confidenceAround[beat] < FAINT_CONFIDENCE;
    const lasting = Math.min(far[beat], near[beat] + CHANCE_ORDER);
    // Faint marks in good order are still beats, though their times are too rough to use.
    const isTracked = near[beat] < TRACKED_DISORDER && qrsContrast(analysis, families, beat) > TRACKED_CONTRAST;
    if ((isFaint && !isTracked) || (lasting > NOISE_DISORDER && echoed[beat] === 0)) isNoise[beat] = 1;
    confidence[beat] *= ramp(Math.max(near[beat], lasting), UNUSABLE_DISORDER, DOUBTFUL_DISORDER);
  }
  return { confidence, isNoise };
}

/** Gives a mark's contrast, or 0 if its family does not look like QRS complexes. */
function qrsContrast(analysis: ShapeAnalysis, families: Family[], beat: i32): f64 {
  const family = familyOf(analysis, beat);
  return family < 0 || families[family].isQrs ? analysis.contrast[beat] : 0;
}

/** Gives 1 for each mark that is like a neighbour in shape and size. */
function findEchoes(analysis: ShapeAnalysis): Bytes {
  const template = analysis.template;
  const correlation = analysis.correlation;
  const echoed = zeros<u8>(analysis.peaks.length);
  for (let beat = 1; beat < echoed.length; beat++) {
    if (correlation[beat] < SAME_SHAPE_CORRELATION) continue;
    for (let other = beat - 1; other >= max(0, beat - ECHO_REACH_BEATS) && echoed[beat] === 0; other--) {
      if (template[other] !== template[beat] || correlation[other] < SAME_SHAPE_CORRELATION) continue;
      const ratio = analysis.size[beat] / analysis.size[other];
      if (!(ratio < ECHO_SIZE_RATIO && ratio > 1 / ECHO_SIZE_RATIO)) continue;
      echoed[beat] = 1;
      echoed[other] = 1;
    }
  }
  return echoed;
}

function ramp(value: f64, zeroAt: f64, oneAt: f64): f64 {
  return Math.min(1, Math.max(0, (value - zeroAt) / (oneAt - zeroAt)));
}
