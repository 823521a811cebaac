// The published detectors are written in TypeScript, and ask the kernel for these two steps.
import { integersAt, integersFrom, kernel, type ShapeAnalysis } from './kernel.ts';
import type { WorkingSignal } from './working-signal.ts';

/** Finds where `values`, a workspace array as long as the signal, is highest within `reachSeconds`. None lies in a gap. */
export function findPeaks({ inKernel }: WorkingSignal, values: Float32Array, reachSeconds: number): Int32Array {
  return integersAt(kernel.peakPositions(inKernel, values.byteOffset, reachSeconds));
}

/** Learns templates from the beats at these samples, and matches each beat to them. */
export function analyseShapes({ inKernel }: WorkingSignal, beats: number[]): ShapeAnalysis {
  return kernel.analyseShapes(inKernel, integersFrom(beats).byteOffset);
}
