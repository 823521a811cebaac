import { kernel, type ShapeAnalysis } from '../waveform/kernel.ts';
import type { WorkingSignal } from '../waveform/working-signal.ts';

/** Runs Nightbeat's own detector, which is written in kernels/qrs/detector/. */
export function detectByBestPath({ inKernel }: WorkingSignal): ShapeAnalysis {
  return kernel.detectByBestPath(inKernel);
}
