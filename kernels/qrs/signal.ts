import { Integers, Reals } from '../support/arrays';

/** This is the kernel's view of a `WorkingSignal`, which shared/beats/waveform/working-signal.ts prepares and describes. */
export class Signal {
  rateHz: f64;
  factor: i32;
  /** Nothing is looked for within this many samples of either end, so every window around a beat lies in the arrays. */
  edge: i32;
  raw: Reals;
  samples: Reals;
  smooth: Reals;
  envelope: Reals;
  /** Each stretch of lost signal runs from its start up to its end. */
  gapStarts: Integers;
  gapEnds: Integers;

  /** Gives a duration in whole samples. */
  samplesIn(seconds: f64): i32 {
    return <i32>Math.round(seconds * this.rateHz);
  }

  /** Gives a duration in samples, as vectors of four need it. */
  vectorLength(seconds: f64): i32 {
    return 4 * max(1, <i32>Math.round((seconds * this.rateHz) / 4));
  }
}

/** Gathers the arrays of a prepared signal, for the other exports to take as one. */
export function newSignal(
  rateHz: f64,
  factor: i32,
  edge: i32,
  raw: Reals,
  samples: Reals,
  smooth: Reals,
  envelope: Reals,
  gapStarts: Integers,
  gapEnds: Integers,
): Signal {
  return { rateHz, factor, edge, raw, samples, smooth, envelope, gapStarts, gapEnds };
}
