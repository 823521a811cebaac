// An ensemble is several networks of one shape, as an artifact stores them. Its output is the mean of theirs.
import * as z from 'zod';
import { remembered } from '../../core/remember.ts';
import type { InputLayout, NetworkInputs } from '../inputs/inputs.ts';
import { type Architecture, type Level, temporalNetwork, weightLayout } from './architecture.ts';
import { Network } from './network.ts';
import { scratchWorkspace } from './workspace.ts';

const LARGEST_INT16 = 32_767;

/** The code fixes this much of a network. The levels between its inputs and its outputs come with the artifact. */
export interface NetworkLayout extends InputLayout {
  outputChannels: number;
}

const levelSchema = z.object({
  rowsPerFrame: z.int().positive(),
  channels: z.int().min(8).max(256).multipleOf(8),
  taps: z.int().min(1).max(32),
  dilations: z.array(z.int().min(1).max(256)).max(16),
});

/** A network's weights are little-endian 16-bit integers, in units of `step`. */
const memberSchema = z.object({ step: z.number().positive(), base64: z.base64() });

const ensembleShape = z.object({ levels: z.array(levelSchema).min(1).max(8), members: z.array(memberSchema).min(1) });
export type Ensemble = z.infer<typeof ensembleShape>;
export type EnsembleMember = z.infer<typeof memberSchema>;

/** Lays out the layers that the levels describe. */
export function architectureOf(layout: NetworkLayout, levels: Level[]): Architecture {
  return temporalNetwork({ ...layout, levels });
}

/** Gives the schema of an ensemble whose levels and weights fit the layout. */
export function ensembleSchema(layout: NetworkLayout): z.ZodType<Ensemble> {
  const narrowsToFrames = ({ levels }: Ensemble): boolean => {
    const rows = [layout.signal, ...levels].map(({ rowsPerFrame }) => rowsPerFrame);
    const strides = levels.map((_, index) => rows[index] / rows[index + 1]);
    return (
      rows.at(-1) === 1 && strides.every((stride, index) => Number.isInteger(stride) && stride <= levels[index].taps)
    );
  };
  const hasEveryWeight = ({ levels, members }: Ensemble): boolean => {
    const bytes = weightLayout(architectureOf(layout, levels)).count * Int16Array.BYTES_PER_ELEMENT;
    return members.every(({ base64 }) => Buffer.byteLength(base64, 'base64') === bytes);
  };
  return ensembleShape
    .refine(narrowsToFrames, { error: 'its levels do not narrow to one row a frame', abort: true })
    .refine(hasEveryWeight, 'its weights do not fill its levels');
}

/** Runs every member over the inputs, and gives their mean: `outputChannels` values for each frame. */
export function meanOutputs(layout: NetworkLayout, { levels, members }: Ensemble, inputs: NetworkInputs): Float32Array {
  const network = new Network(architectureOf(layout, levels), inputs.frames, scratchWorkspace(), false);
  const { workspace, series } = network;
  const output = series[series.length - 1];
  const means = workspace.allocate(output.rows * output.channels);
  network.input(0).set(inputs.signal);
  network.input(1).set(inputs.context);
  for (const member of members) {
    network.weights.set(unpackWeights(member));
    network.run();
    workspace.kernel.blend(means, 1, output.address, 1 / members.length, output.rows * output.channels);
  }
  return workspace.view(means, inputs.frames * layout.outputChannels).slice();
}

/** Gives the ensemble of one member alone, as validation needs it for the people whom that member never saw. */
export function onlyMember(ensemble: Ensemble, member: number): Ensemble {
  return { ...ensemble, members: [ensemble.members[member]] };
}

/** Rounds a network's weights to 16 bits, for an artifact. */
export function packWeights(weights: Float32Array): EnsembleMember {
  const step = weights.reduce((largest, weight) => Math.max(largest, Math.abs(weight)), 0) / LARGEST_INT16;
  const units = Int16Array.from(weights, (weight) => Math.round(weight / step));
  return { step, base64: Buffer.from(units.buffer).toString('base64') };
}

const unpackWeights = remembered(({ step, base64 }: EnsembleMember): Float32Array => {
  const units = new Int16Array(new Uint8Array(Buffer.from(base64, 'base64')).buffer);
  const weights = new Float32Array(units.length);
  for (let index = 0; index < units.length; index++) weights[index] = units[index] * step;
  return weights;
});
