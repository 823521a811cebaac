// These functions design zero-phase FIR filters. Each has 2 × reach + 1 taps, the middle one at lag 0.

const FREQUENCY_STEP_HZ = 0.25;

/** Designs a low-pass that neither rings nor moves a peak. */
export function gaussianTaps(sigmaSeconds: number, rateHz: number): Float64Array {
  const sigma = sigmaSeconds * rateHz;
  const reach = Math.ceil(3 * sigma);
  const taps = Float64Array.from({ length: 2 * reach + 1 }, (_, tap) => Math.exp(-0.5 * ((tap - reach) / sigma) ** 2));
  const sum = taps.reduce((total, tap) => total + tap);
  return taps.map((tap) => tap / sum);
}

export interface QuadraturePair {
  /** This filter passes each frequency with the asked gain, and no constant. */
  even: Float64Array;
  /** This one does the same, and then takes the Hilbert transform. */
  odd: Float64Array;
}

/** Designs a band-pass by the window method, from its gain at each frequency. */
export function quadratureTaps(gain: (hz: number) => number, reachSeconds: number, rateHz: number): QuadraturePair {
  const reach = Math.round(reachSeconds * rateHz);
  const window = Float64Array.from({ length: 2 * reach + 1 }, (_, tap) =>
    Math.cos((Math.PI / 2) * ((tap - reach) / (reach + 1))),
  );
  const gains: number[] = [];
  for (let hz = FREQUENCY_STEP_HZ / 2; hz < rateHz / 2; hz += FREQUENCY_STEP_HZ) gains.push(gain(hz));
  const inverseTransform = (wave: (angle: number) => number): Float64Array =>
    window.map((weight, tap) => {
      let sum = 0;
      for (let step = 0; step < gains.length; step++) {
        const hz = (step + 0.5) * FREQUENCY_STEP_HZ;
        sum += gains[step] * wave((2 * Math.PI * hz * (tap - reach)) / rateHz);
      }
      return (weight * sum * 2 * FREQUENCY_STEP_HZ) / rateHz;
    });
  const even = inverseTransform(Math.cos);
  const leak = even.reduce((total, tap) => total + tap) / window.reduce((total, weight) => total + weight ** 2, 0);
  return { even: even.map((tap, index) => tap - leak * window[index] ** 2), odd: inverseTransform(Math.sin) };
}

/** Gives the gain of a Butterworth high-pass and low-pass in series. */
export function bandGain(lowHz: number, highHz: number, order: number): (hz: number) => number {
  return (hz) => 1 / Math.sqrt((1 + (lowHz / hz) ** (2 * order)) * (1 + (hz / highHz) ** (2 * order)));
}

/** Makes a function that runs `design` once for each sample rate. */
export function perRate<T>(design: (rateHz: number) => T): (rateHz: number) => T {
  const designs = new Map<number, T>();
  return (rateHz) => {
    const designed = designs.get(rateHz) ?? design(rateHz);
    designs.set(rateHz, designed);
    return designed;
  };
}
