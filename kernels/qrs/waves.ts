import { Integers, integers, Reals, reals } from '../support/arrays';
import { BeatField, ROW_LENGTH, WaveField } from '../support/beat-rows';
import { ShapeAnalysis } from './shapes';
import { Signal } from './signal';
import { medianBaselines } from './vectors/ranks';
import { measureWaves } from './vectors/waves';

const WAVE_REACH_SECONDS = 0.07;
const LEVEL_REACHES = 1.4;
const CLIMB_SECONDS = 0.025;
/** Of two waves of much the same size the earlier is R, and the later S. */
const EARLIER_ADVANTAGE = 1.4;
const RIVAL_SHARE = 0.25;
const GUIDING_CORRELATION = 0.6;

const SHORT_MEDIAN_SECONDS = 0.172;
const LONG_MEDIAN_SECONDS = 0.586;
const MEDIAN_STRIDE = 3;
const EDR_REACH_SECONDS = 0.01;

class QrsWave {
  sign: f64;
  /** The offset is in samples from the beat's centre. */
  offset: i32;
  height: f64;
}

/** These say where each wave of each beat goes in the rows, and roughly where it lies. */
class ListedWaves {
  fields: Integers;
  starts: Integers;
  signs: Reals;
}

/**
 * Fills in each row's waves. The beat's template says which wave to mark, so that noise cannot move the mark from
 * one wave to another; the beat itself says exactly where that wave lies.
 */
export function markWaves(signal: Signal, analysis: ShapeAnalysis, rows: Reals): void {
  const waves = listWaves(analysis, signal.samplesIn(WAVE_REACH_SECONDS));
  const count = waves.fields.length;
  const measured = reals(3 * count);
  measureWaves(
    signal.smooth.address,
    signal.raw.address,
    waves.starts.address,
    waves.signs.address,
    count,
    i32(CLIMB_SECONDS * signal.rateHz),
    signal.factor,
    f32(EDR_REACH_SECONDS * signal.rateHz * signal.factor),
    measured.address,
  );
  const baselines = baselinesAtBeats(signal, analysis);
  for (let wave = 0; wave < count; wave++) {
    const field = waves.fields[wave];
    const sign = waves.signs[wave];
    const beat = field / ROW_LENGTH;
    rows[field + WaveField.sign] = sign;
    rows[field + WaveField.offsetSeconds] =
      (measured[3 * wave] + waves.starts[wave] - analysis.centre[beat]) / signal.rateHz;
    rows[field + WaveField.amplitude] = sign * (measured[3 * wave + 1] - baselines[beat]);
    rows[field + WaveField.edr] = sign * (measured[3 * wave + 2] - baselines[beat]) * 2 * EDR_REACH_SECONDS;
  }
}

function listWaves(analysis: ShapeAnalysis, reach: i32): ListedWaves {
  const length = analysis.length;
  const templateWaves: QrsWave[][] = [];
  for (let first = 0; first < analysis.templates.length; first += length) {
    templateWaves.push(mainWaves(analysis.templates, first + (length >> 1), reach));
  }
  const beats = analysis.peaks.length;
  const listed: ListedWaves = { fields: integers(2 * beats), starts: integers(2 * beats), signs: reals(2 * beats) };
  let count = 0;
  for (let beat = 0; beat < beats; beat++) {
    const isGuided = analysis.correlation[beat] >= GUIDING_CORRELATION;
    const waves = isGuided
      ? templateWaves[analysis.template[beat]]
      : mainWaves(analysis.shapes, beat * length + (length >> 1), reach);
    for (let rank = 0; rank < waves.length; rank++, count++) {
      listed.fields[count] = beat * ROW_LENGTH + (rank === 0 ? BeatField.wave : BeatField.rivalWave);
      listed.starts[count] = i32(analysis.centre[beat] + waves[rank].offset + 0.5);
      listed.signs[count] = waves[rank].sign;
    }
  }
  listed.fields.shorten(count);
  return listed;
}

/** Gives the wave that is likeliest the R of the shape around `middle`, and then its rival if it has one. */
function mainWaves(shapes: Reals, middle: i32, reach: i32): QrsWave[] {
  // The level is read just outside the complex, since P and T waves can tilt the rest of the shape.
  const outside = <i32>Math.round(LEVEL_REACHES * reach);
  const level = (shapes[middle - outside] + shapes[middle + outside]) / 2;
  let tallest: QrsWave | null = null;
  let next: QrsWave | null = null;
  for (let index = middle - reach; index <= middle + reach; index++) {
    const sign = shapes[index] > level ? 1.0 : -1.0;
    const isExtreme = sign * (shapes[index] - shapes[index - 1]) > 0 && sign * (shapes[index] - shapes[index + 1]) >= 0;
    if (!isExtreme) continue;
    const wave: QrsWave = { sign, offset: index - middle, height: Math.abs(shapes[index] - level) };
    if (!tallest || wave.height > tallest.height) {
      next = tallest;
      tallest = wave;
    } else if (!next || wave.height > next.height) {
      next = wave;
    }
  }
  if (!tallest) return [{ sign: shapes[middle] > level ? 1 : -1, offset: 0, height: 0 }];
  if (!next || next.height < RIVAL_SHARE * tallest.height) return [tallest];
  const nextIsR = next.offset < tallest.offset && next.height * EARLIER_ADVANTAGE > tallest.height;
  return nextIsR ? [next, tallest] : [tallest, next];
}

/** Gives Shouldice's baseline, worked out only at the beats, and from about 40 points a second. */
function baselinesAtBeats(signal: Signal, analysis: ShapeAnalysis): Reals {
  const baselines = reals(analysis.peaks.length);
  const short = medianPoints(signal, SHORT_MEDIAN_SECONDS);
  const long = medianPoints(signal, LONG_MEDIAN_SECONDS);
  medianBaselines(
    signal.smooth.address,
    analysis.centre.address,
    baselines.length,
    MEDIAN_STRIDE,
    short,
    long,
    baselines.address,
  );
  return baselines;
}

/** Gives the odd number of points that a median filter of this length has. */
function medianPoints(signal: Signal, seconds: f64): i32 {
  return 2 * i32((seconds * signal.rateHz) / MEDIAN_STRIDE / 2) + 1;
}
