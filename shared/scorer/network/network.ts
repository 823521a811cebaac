import {
  type Architecture,
  type Layer,
  type SeriesShape,
  shapesOf,
  type WeightBlock,
  weightLayout,
} from './architecture.ts';
import { FLOAT_BYTES, Workspace } from './workspace.ts';

const TILE_ROWS = 4;

/** A series in the workspace, with rows of zeros before and after it for the convolutions to reach into. */
export interface PaddedSeries {
  address: number;
  rows: number;
  channels: number;
}

/** A layer laid out in memory. Output row r reads the source from `firstTapBytes + r × strideBytes`. */
export interface Convolution extends WeightBlock {
  layer: Layer;
  target: number;
  strideBytes: number;
  firstTapBytes: number;
  tapBytes: number;
  /** Here lies what normalising multiplied each row by in the last run. */
  gainsAddress: number;
}

/** Runs an architecture over a fixed number of frames, with whichever weights were last put in it. */
export class Network {
  readonly workspace: Workspace;
  readonly frames: number;
  readonly weightCount: number;
  readonly weightsAddress: number;
  readonly convolutions: Convolution[];
  readonly series: PaddedSeries[];
  readonly #architecture: Architecture;

  /** Training needs every layer's output after a run. Without `keepsLayers`, a later layer may write over one. */
  constructor(architecture: Architecture, leastFrames: number, workspace = new Workspace(), keepsLayers = true) {
    const { blocks, count } = weightLayout(architecture);
    const shapes = shapesOf(architecture);
    this.#architecture = architecture;
    this.workspace = workspace;
    this.frames = Math.max(1, Math.ceil(leastFrames / TILE_ROWS)) * TILE_ROWS;
    this.weightCount = count;
    this.weightsAddress = this.workspace.allocate(count);
    this.series = keepsLayers ? this.allocateSeries() : this.#allocateShared();
    this.convolutions = architecture.layers.map((layer, index) => {
      const rowBytes = shapes[layer.source].channels * FLOAT_BYTES;
      const stride = shapes[layer.source].rowsPerFrame / layer.rowsPerFrame;
      const rowsBefore = ((layer.taps - 1) * layer.dilation + 1 - stride) >> 1;
      return {
        ...blocks[index],
        layer,
        target: architecture.inputs.length + index,
        strideBytes: stride * rowBytes,
        firstTapBytes: -rowsBefore * rowBytes,
        tapBytes: layer.dilation * rowBytes,
        gainsAddress: this.workspace.allocate(this.frames * layer.rowsPerFrame),
      };
    });
  }

  /** Makes room for every input and every layer's output. */
  allocateSeries(): PaddedSeries[] {
    return shapesOf(this.#architecture).map((shape) => this.#allocate(shape));
  }

  /** Gives a layer the room of an earlier one of its shape, once nothing reads that any more. */
  #allocateShared(): PaddedSeries[] {
    const { inputs, layers } = this.#architecture;
    const series = inputs.map((shape) => this.#allocate(shape));
    layers.forEach((layer, index) => {
      const stillRead = layers
        .slice(index)
        .flatMap(({ source, ending }) =>
          typeof ending === 'number' ? [series[source], series[ending]] : [series[source]],
        );
      const fits = ({ rows, channels }: PaddedSeries): boolean =>
        rows === this.frames * layer.rowsPerFrame && channels === layer.channels;
      series.push(
        series.slice(inputs.length).find((earlier) => fits(earlier) && !stillRead.includes(earlier)) ??
          this.#allocate(layer),
      );
    });
    return series;
  }

  #allocate({ rowsPerFrame, channels }: SeriesShape): PaddedSeries {
    const marginRows = Math.max(...this.#architecture.layers.map(({ taps, dilation }) => taps * dilation));
    const rows = this.frames * rowsPerFrame;
    const start = this.workspace.allocate((rows + 2 * marginRows) * channels);
    return { address: start + marginRows * channels * FLOAT_BYTES, rows, channels };
  }

  values({ address, rows, channels }: PaddedSeries): Float32Array {
    return this.workspace.view(address, rows * channels);
  }

  get weights(): Float32Array {
    return this.workspace.view(this.weightsAddress, this.weightCount);
  }

  input(index: number): Float32Array {
    return this.values(this.series[index]);
  }

  /** Runs every layer, and returns a view of the outputs that the next run overwrites. */
  run(): Float32Array {
    for (const convolution of this.convolutions) this.#convolve(convolution);
    return this.values(this.series[this.series.length - 1]);
  }

  #convolve({ layer, target, offset, depth, strideBytes, firstTapBytes, tapBytes, gainsAddress }: Convolution): void {
    const { kernel } = this.workspace;
    const { address, rows, channels } = this.series[target];
    const rowBytes = channels * FLOAT_BYTES;
    const weights = this.weightsAddress + offset * FLOAT_BYTES;
    const source = this.series[layer.source].address + firstTapBytes;
    kernel.fillRows(address, weights + depth * rowBytes, rows, channels);
    // Undilated taps lie side by side, so one product covers them all.
    const parts = layer.dilation === 1 ? 1 : layer.taps;
    for (let part = 0; part < parts; part++) {
      const partWeights = weights + part * (depth / parts) * rowBytes;
      kernel.multiplyAdd(
        address,
        rowBytes,
        source + part * tapBytes,
        strideBytes,
        FLOAT_BYTES,
        partWeights,
        rows,
        channels,
        depth / parts,
      );
    }
    if (layer.ending === 'rectify') kernel.rectifyRows(address, gainsAddress, rows, channels);
    else if (layer.ending !== 'linear') kernel.blend(address, 1, this.series[layer.ending].address, 1, rows * channels);
  }
}
