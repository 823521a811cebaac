import { Integers, integers, Reals, reals, zeroReals } from '../support/arrays';
import { Signal } from './signal';
import { at } from './vectors/lanes';
import { measureCentres, measureLevels } from './vectors/peaks';
import { clusterShapes, copyShapes, findTemplates } from './vectors/shapes';

const SHAPE_SECONDS = 0.4;
const CENTRE_REACH_SECONDS = 0.1;
const BACKGROUND_REACH_SECONDS = 0.65;
const TEMPLATE_SLOTS = 12;
/** Shapes that correlate by this much are one shape. */
export const SAME_SHAPE_CORRELATION = 0.9;
const FEWEST_MEMBERS = 3;

/** These are the waveforms around some peaks of the envelope, and how they resemble each other. */
export class ShapeAnalysis {
  peaks: Integers;
  /** This is the height of each peak over the background around it. */
  contrast: Reals;
  /** The centre is in samples. It is steadier than the peak itself when a complex is notched. */
  centre: Reals;
  /** Each shape and each template has this many samples, scaled to length 1. */
  length: i32;
  shapes: Reals;
  /** Each shape was scaled from this size. */
  size: Reals;
  /** These are the shapes that recur, the commonest first. */
  templates: Reals;
  /** This is the index of each shape's template, or −1 where none correlates at all. */
  template: Integers;
  /** This is the correlation with that template. */
  correlation: Reals;
}

/** Gives the level of the envelope around each peak. */
export function measureBackgrounds(signal: Signal, peaks: Integers): Reals {
  const backgrounds = reals(peaks.length);
  const reach = 2 * signal.vectorLength(BACKGROUND_REACH_SECONDS / 2);
  measureLevels(signal.envelope.address, peaks.address, peaks.length, reach, backgrounds.address);
  return backgrounds;
}

/** Cuts out the waveform around each peak, learns templates from the examples, and matches every peak to them. */
export function compareShapes(signal: Signal, peaks: Integers, contrast: Reals, examples: Integers): ShapeAnalysis {
  const count = peaks.length;
  const length = signal.vectorLength(SHAPE_SECONDS);
  const centre = reals(count);
  const shapes = reals(count * length);
  const size = reals(count);
  measureCentres(
    signal.envelope.address,
    peaks.address,
    count,
    signal.vectorLength(CENTRE_REACH_SECONDS),
    centre.address,
  );
  copyShapes(signal.smooth.address, centre.address, count, length, shapes.address, size.address);
  const templates = learnTemplates(shapes, length, examples);
  const template = integers(count);
  const correlation = reals(count);
  findTemplates(
    shapes.address,
    count,
    length,
    templates.address,
    templates.length / length,
    <f32>SAME_SHAPE_CORRELATION,
    template.address,
    correlation.address,
  );
  return { peaks, contrast, centre, length, shapes, size, templates, template, correlation };
}

/** Clusters the shapes of the example beats, and keeps as templates those that recur. */
function learnTemplates(shapes: Reals, length: i32, examples: Integers): Reals {
  const slots = zeroReals(TEMPLATE_SLOTS * length);
  const members = zeroReals(TEMPLATE_SLOTS);
  clusterShapes(
    shapes.address,
    examples.address,
    examples.length,
    length,
    <f32>SAME_SHAPE_CORRELATION,
    slots.address,
    members.address,
    TEMPLATE_SLOTS,
  );
  const templates = reals(TEMPLATE_SLOTS * length);
  let count = 0;
  for (; count < TEMPLATE_SLOTS; count++) {
    let commonest = 0;
    for (let slot = 1; slot < TEMPLATE_SLOTS; slot++) if (members[slot] > members[commonest]) commonest = slot;
    if (members[commonest] < FEWEST_MEMBERS) break;
    copyShape(templates, count, slots, commonest, length);
    members[commonest] = 0;
  }
  templates.shorten(count * length);
  return templates;
}

function copyShape(target: Reals, to: i32, source: Reals, from: i32, length: i32): void {
  memory.copy(at(target.address, to * length), at(source.address, from * length), length * sizeof<f32>());
}

/** Compares the shapes of the beats that a published detector found, with all of them as examples. */
export function analyseShapes(signal: Signal, peaks: Integers): ShapeAnalysis {
  const contrast = measureBackgrounds(signal, peaks);
  const all = integers(peaks.length);
  for (let mark = 0; mark < peaks.length; mark++) {
    contrast[mark] = signal.envelope[peaks[mark]] / contrast[mark];
    all[mark] = mark;
  }
  return compareShapes(signal, peaks, contrast, all);
}

/** Drops from an analysis all but the chosen marks. */
export function keepMarks(analysis: ShapeAnalysis, chosen: Integers): void {
  for (let mark = 0; mark < chosen.length; mark++) {
    const from = chosen[mark];
    analysis.peaks[mark] = analysis.peaks[from];
    analysis.contrast[mark] = analysis.contrast[from];
    analysis.centre[mark] = analysis.centre[from];
    analysis.size[mark] = analysis.size[from];
    analysis.template[mark] = analysis.template[from];
    analysis.correlation[mark] = analysis.correlation[from];
    // A beat that is like its template is never looked at by itself.
    if (analysis.correlation[mark] < SAME_SHAPE_CORRELATION)
      copyShape(analysis.shapes, mark, analysis.shapes, from, analysis.length);
  }
  analysis.peaks.shorten(chosen.length);
}
