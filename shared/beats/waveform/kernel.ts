// This file reaches the kernel that is built from kernels/qrs/. A block's arrays stay in its memory between calls.
import { growTo, kernelFactory, type WasmMemory } from '../../core/wasm.ts';
import { WASM_BASE64 } from '../../kernels/qrs.generated.ts';

/** This is the `byteOffset` of an array in the kernel's memory. */
type Pointer = number;
/** These stand for objects in the kernel's memory, which only the kernel reads. */
export type KernelSignal = number & { readonly kind: 'signal' };
export type ShapeAnalysis = number & { readonly kind: 'shapes' };

/** These are the exports of kernels/qrs.ts, whose files describe them. */
interface QrsKernel {
  memory: WasmMemory;
  freeAll(): void;
  allocate(length: number, valueBytes: number): Pointer;
  decimate(source: Pointer, target: Pointer, count: number, factor: number): number;
  convolve(source: Pointer, target: Pointer, count: number, taps: Pointer, reach: number): void;
  /** `taps` holds the middle tap, and then an even and an odd one for each lag. */
  envelope(source: Pointer, target: Pointer, count: number, taps: Pointer, reach: number): void;
  newSignal(
    rateHz: number,
    factor: number,
    edgeSamples: number,
    raw: Pointer,
    samples: Pointer,
    smooth: Pointer,
    envelope: Pointer,
    gapStarts: Pointer,
    gapEnds: Pointer,
  ): KernelSignal;
  peakPositions(signal: KernelSignal, values: Pointer, reachSeconds: number): Pointer;
  detectByBestPath(signal: KernelSignal): ShapeAnalysis;
  analyseShapes(signal: KernelSignal, peaks: Pointer): ShapeAnalysis;
  describeBeats(
    trustedSeconds: Pointer,
    signal: KernelSignal,
    analysis: ShapeAnalysis,
    startSeconds: number,
    epochSeconds: number,
    longestIntervalSeconds: number,
  ): Pointer;
}

export const kernel = kernelFactory<QrsKernel>(WASM_BASE64)();

const VALUE_BYTES = 4;

/** Gives up every array handed out so far, and makes room for new ones of so many values in all. */
export function resetWorkspace(valueCount: number): void {
  kernel.freeAll();
  // Memory that grew later would detach the arrays that were handed out by then.
  growTo(kernel.memory, kernel.allocate(0, VALUE_BYTES) + VALUE_BYTES * valueCount);
}

function lengthAt(address: Pointer): number {
  return new DataView(kernel.memory.buffer).getInt32(address - VALUE_BYTES, true);
}

/** Gives a view of floats that the kernel made, valid until the next reset. */
export function floatsAt(address: Pointer): Float32Array {
  return new Float32Array(kernel.memory.buffer, address, lengthAt(address));
}

/** Gives a view of integers, as `floatsAt` does of floats. */
export function integersAt(address: Pointer): Int32Array {
  return new Int32Array(kernel.memory.buffer, address, lengthAt(address));
}

/** Gives a new array that the kernel can reach, valid until the next reset. It is not cleared. */
export function floats(count: number): Float32Array {
  const address = kernel.allocate(count, VALUE_BYTES);
  return new Float32Array(kernel.memory.buffer, address, count);
}

/** Copies values into the workspace as floats. */
export function floatsFrom(values: ArrayLike<number>): Float32Array {
  const copy = floats(values.length);
  copy.set(values);
  return copy;
}

/** Copies values into the workspace as integers. */
export function integersFrom(values: ArrayLike<number>): Int32Array {
  const copy = integersAt(kernel.allocate(values.length, VALUE_BYTES));
  copy.set(values);
  return copy;
}
