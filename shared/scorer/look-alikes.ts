// This is the scorer's second pass. The networks know what apnea looks like in most people, but each heart answers it
// in its own way, at its own cycle length. So every minute also takes the vote of the night's other minutes that look
// like it.
import { APNEA_PROBABILITY } from '../core/sleep.ts';
import { loops } from '../signal/loops.ts';
import { BEAT_LAYOUT, MINUTE_CONTEXT } from './inputs/beat-inputs.ts';
import type { NetworkInputs } from './inputs/inputs.ts';
import { MINUTE_FRAMES } from './network/architecture.ts';
import { FLOAT_BYTES, scratchWorkspace } from './network/workspace.ts';

const MINUTE_ROWS = MINUTE_FRAMES * BEAT_LAYOUT.signal.rowsPerFrame;
/** Four minutes hold several cycles of apnea, and so show their length. */
const WINDOW_ROWS = 4 * MINUTE_ROWS;
/** The edges of the spectrum's bands, in cycles a window. They are evenly spaced on a log scale. */
const BAND_EDGES = Int32Array.of(2, 4, 6, 8, 12, 18, 27, 39, 57, 83, 121, 176, 256);
const SPECTRUM_TRAITS = BEAT_LAYOUT.signal.channels * (BAND_EDGES.length - 1);
const TRAITS = SPECTRUM_TRAITS + MINUTE_CONTEXT.end - MINUTE_CONTEXT.first;
/** Nearer minutes share their window, and would only repeat a minute's own vote. */
const LEAST_APART_MINUTES = 6;
/** A vote weighs e to the power of this, times the cosine between the two minutes' traits. */
const SHARPNESS = 12;
/** The kernel multiplies matrices in tiles of this many columns. */
const TILE_COLUMNS = 8;

/**
 * Gives for each minute the share of apnea among its look-alikes. `probabilities` are the first pass's probabilities,
 * with NaN for a minute that cannot be scored; the surer a minute is, the more its vote weighs. A minute with no
 * look-alike keeps its own.
 */
export function lookAlikeVotes(inputs: NetworkInputs, probabilities: Float64Array): Float64Array {
  const scored = Int32Array.from(probabilities.keys()).filter((minute) => !Number.isNaN(probabilities[minute]));
  const rowLength = TILE_COLUMNS * Math.ceil(scored.length / TILE_COLUMNS);
  const cosines = cosinesBetween(traitsOf(inputs, scored), rowLength);
  const certainty = Float64Array.from(scored, (minute) => (2 * probabilities[minute] - 1) ** 2);
  const apnea = certainty.map((own, index) => (probabilities[scored[index]] > APNEA_PROBABILITY ? own : 0));
  const [forApnea, inAll] = [new Float64Array(scored.length), new Float64Array(scored.length)];
  loops.tallyVotes([forApnea, inAll], cosines, rowLength, scored, apnea, certainty, LEAST_APART_MINUTES, SHARPNESS);
  const votes = probabilities.slice();
  scored.forEach((minute, index) => {
    if (inAll[index] > 0) votes[minute] = forApnea[index] / inAll[index];
  });
  return votes;
}

/**
 * Gives a row for each minute: the log power in each band of each channel, and then its context. Each trait is in units
 * of its spread over the night, and each row has a length of 1.
 */
function traitsOf(inputs: NetworkInputs, minutes: Int32Array): Float32Array {
  const traits = new Float32Array(minutes.length * TRAITS);
  const firstRows = minutes.map((minute) => (minute + 0.5) * MINUTE_ROWS - WINDOW_ROWS / 2);
  loops.windowBandPowers([traits], inputs.signal, BEAT_LAYOUT.signal.channels, firstRows, WINDOW_ROWS, BAND_EDGES);
  describeContext(traits, inputs, minutes);
  loops.standardiseTraits([{ updated: traits }], TRAITS);
  return traits;
}

/**
 * Gives the product of every row with every other, as a square of `count` rows. It is valid until a network next runs.
 */
function cosinesBetween(traits: Float32Array, count: number): Float32Array {
  const workspace = scratchWorkspace();
  const [rows, columns, cosines] = [count * TRAITS, count * TRAITS, count * count].map((size) =>
    workspace.allocate(size),
  );
  workspace.view(rows, traits.length).set(traits);
  workspace.kernel.transpose(columns, rows, count, TRAITS);
  const [rowBytes, cosineBytes] = [TRAITS * FLOAT_BYTES, count * FLOAT_BYTES];
  workspace.kernel.multiplyAdd(cosines, cosineBytes, rows, rowBytes, FLOAT_BYTES, columns, count, count, TRAITS);
  return workspace.view(cosines, count * count);
}

function describeContext(traits: Float32Array, { context, usable, frames }: NetworkInputs, minutes: Int32Array): void {
  minutes.forEach((minute, index) => {
    const [first, end] = [minute * MINUTE_FRAMES, Math.min(frames, (minute + 1) * MINUTE_FRAMES)];
    const usableFrames = usable.subarray(first, end).reduce((sum, own) => sum + own, 0);
    for (let frame = first; frame < end; frame++) {
      for (let channel = MINUTE_CONTEXT.first; channel < MINUTE_CONTEXT.end; channel++) {
        traits[index * TRAITS + SPECTRUM_TRAITS + channel - MINUTE_CONTEXT.first] +=
          context[frame * BEAT_LAYOUT.contextChannels + channel] / usableFrames;
      }
    }
  });
}
