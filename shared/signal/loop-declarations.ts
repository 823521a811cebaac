// These are the loops of kernels/series/, with an interface for each of its files, which says what they compute.
// A loop takes the arrays that it writes first, in a list. No loop checks an index, so the caller sizes every array.

/** An output starts as zeros. Wrapped like this, it starts with the values that it has. */
export interface Updated<Values> {
  updated: Values;
}

export type Loops = DistanceLoops &
  FourierLoops &
  IntervalLoops &
  JoinLoops &
  MovingLoops &
  OrderLoops &
  OscillationLoops &
  PeriodogramLoops &
  RepairLoops &
  RowLoops &
  SinusLoops &
  SteadyLoops &
  TallyLoops &
  TimingLoops &
  VoteLoops &
  WaveletLoops;

/** These are in kernels/series/distances.ts. */
interface DistanceLoops {
  squaredDistances(
    outputs: [distances: Float64Array],
    values: Float64Array,
    scorable: Uint8Array,
    mean: Float64Array,
    whitening: Float64Array,
  ): void;
}

/** These are in kernels/series/fourier.ts. */
interface FourierLoops {
  hilbertTransform(outputs: [transformed: Float64Array], values: Float64Array, paddedLength: number): void;
  windowBandPowers(
    outputs: [logPowers: Float32Array],
    signal: Float32Array,
    channels: number,
    firstRows: Int32Array,
    windowRows: number,
    bandEdges: Int32Array,
  ): void;
}

/** These are in kernels/series/intervals.ts. */
interface IntervalLoops {
  keepSteadyIntervals(
    outputs: [times: Updated<Float64Array>, intervals: Updated<Float64Array>],
    reach: number,
    tolerance: number,
    shortestSeconds: number,
    longestSeconds: number,
  ): number;
  normalIntervals(
    outputs: [times: Float64Array, intervals: Float64Array],
    beatTimes: Float64Array,
    kind: Uint8Array,
    afterGap: Uint8Array,
  ): number;
  resample(outputs: [samples: Float64Array], rateHz: number, times: Float64Array, intervals: Float64Array): void;
}

/** These are in kernels/series/join.ts. */
interface JoinLoops {
  joinStretches(
    outputs: [
      times: Float64Array,
      kind: Uint8Array,
      afterGap: Uint8Array,
      amplitude: Float32Array,
      edr: Float32Array,
      lead: Uint8Array,
      unlike: Uint8Array,
      last: Updated<Float64Array>,
      followers: Updated<Float64Array>,
    ],
    rowsEndToEnd: readonly Float32Array[],
    stretchLengths: Int32Array,
    stretchOriginSeconds: Float64Array,
    stretchLeads: Int32Array,
    durationSeconds: number,
  ): number;
}

/** These are in kernels/series/moving.ts. */
interface MovingLoops {
  movingMean(outputs: [means: Float64Array], values: Float64Array, reach: number): void;
  movingMedian(outputs: [medians: Float64Array], values: Float64Array, width: number): void;
  trailingQuantiles(
    outputs: [levels: Float32Array],
    values: Float32Array,
    width: number,
    quantile: number,
    leastCount: number,
  ): void;
}

/** These are in kernels/series/order.ts. */
interface OrderLoops {
  measureOrder(
    outputs: [signal: Float32Array, context: Float32Array, judged: Uint8Array],
    times: Float64Array,
    usable: Uint8Array,
    epochSeconds: number,
    shortestSeconds: number,
    longestSeconds: number,
  ): void;
}

/** These are in kernels/series/oscillation.ts. */
interface OscillationLoops {
  bandPass(outputs: [passed: Float64Array], samples: Float64Array, lowPassReach: number, detrendReach: number): void;
  instantaneous(
    outputs: [amplitude: Float64Array, cyclesPerSample: Float64Array],
    real: Float64Array,
    imaginary: Float64Array,
  ): void;
  normalise(outputs: [amplitude: Updated<Float64Array>], scorable: Uint8Array, step: number): number;
  stepCounts(outputs: [counts: Float64Array], values: Float64Array, step: number, low: number, high: number): void;
  stepMoments(outputs: [means: Float64Array, meanSquares: Float64Array], values: Float64Array, step: number): void;
}

/** These are in kernels/series/periodogram.ts. */
interface PeriodogramLoops {
  bandPowers(
    outputs: [powers: Float64Array],
    values: Float64Array,
    bounds: Int32Array,
    binsPerBand: Float64Array,
    bands: number,
    paddedLength: number,
    windows: number,
  ): void;
}

/** These are in kernels/series/repair.ts. */
interface RepairLoops {
  intervalsOfRealBeats(
    outputs: [times: Float64Array, intervals: Float64Array, spansGap: Uint8Array],
    beatTimes: Float64Array,
    kind: Uint8Array,
    afterGap: Uint8Array,
    shortestSeconds: number,
  ): number;
  splitLongIntervals(
    outputs: [ends: Float64Array, intervals: Float64Array],
    ends: Float64Array,
    intervals: Float64Array,
    spansGap: Uint8Array,
    longestSeconds: number,
    longestFilledSeconds: number,
    estimateIntervals: number,
    severalMissedRatio: number,
  ): number;
  trimmedMean(outputs: [], intervals: Float64Array, spansGap: Uint8Array, trimmedShare: number): number;
}

/** These are in kernels/series/rows.ts. */
interface RowLoops {
  compress(outputs: [compressed: Float32Array], values: Float32Array, scale: number): void;
  divideByRoot(outputs: [ratios: Float32Array], values: Float32Array, powers: Float32Array, leastPower: number): void;
  frameProducts(outputs: [means: Float32Array], values: Float32Array, rowsPerFrame: number, lag: number): void;
  interleave(
    outputs: [rows: Float32Array],
    seriesEndToEnd: readonly Float32Array[],
    channels: number,
    usable: Uint8Array,
  ): void;
  interpolate(outputs: [samples: Float32Array], times: Float64Array, values: Float32Array, stepSeconds: number): void;
  logRatio(
    outputs: [logs: Float32Array],
    powers: Float32Array,
    leastPower: number,
    usualPower: number,
    gain: number,
  ): void;
  smooth(outputs: [means: Float32Array], values: Float32Array, reach: number): void;
  smoothUsable(outputs: [means: Float32Array], values: Float32Array, usable: Uint8Array, reach: number): void;
  squares(outputs: [squared: Float32Array], values: Float32Array): void;
  subtract(outputs: [differences: Float32Array], values: Float32Array, others: Float32Array): void;
}

/** These are in kernels/series/sinus.ts. */
interface SinusLoops {
  bridgeHoles(
    outputs: [times: Float64Array, values: Float32Array, replaced: Float32Array],
    times: Float64Array,
    values: Float32Array,
    replaced: Float32Array,
    missing: Uint8Array,
    longestStraight: number,
  ): void;
  countMissing(
    outputs: [missing: Uint8Array],
    times: Float64Array,
    logIntervals: Float32Array,
    longestSeconds: number,
  ): number;
  intervalMeans(
    outputs: [
      level: Float32Array,
      breathPower: Float32Array,
      stepPower: Float32Array,
      replacedShare: Float32Array,
      hasBeats: Uint8Array,
    ],
    times: Float64Array,
    logIntervals: Float32Array,
    breathing: Float32Array,
    replaced: Float32Array,
    rowSeconds: number,
  ): void;
  replaceOutliers(
    outputs: [values: Updated<Float32Array>, replaced: Float32Array],
    found: Float32Array,
    steps: number,
    least: number,
    most: number,
    memoryBeats: number,
  ): void;
  sinusIntervals(
    outputs: [times: Float64Array, logIntervals: Float32Array],
    beatTimes: Float64Array,
    kind: Uint8Array,
    afterGap: Uint8Array,
    usable: Uint8Array,
    epochSeconds: number,
    shortestSeconds: number,
    longestSeconds: number,
  ): number;
}

/** These are in kernels/series/steady.ts. */
interface SteadyLoops {
  findSteadyRuns(outputs: [runs: Int32Array], values: Float32Array, range: number, leastCount: number): number;
}

/** These are in kernels/series/tallies.ts. */
interface TallyLoops {
  countEctopy(
    outputs: [counts: Int32Array],
    times: Float64Array,
    kind: Uint8Array,
    usable: Uint8Array,
    epochSeconds: number,
    ofBefore: number,
    ofAfter: number,
  ): void;
  countKinds(
    outputs: [counts: Int32Array],
    minutes: number,
    times: Float64Array,
    kind: Uint8Array,
    usable: Uint8Array,
    epochSeconds: number,
  ): void;
  coverEpochs(
    outputs: [coveredSeconds: Float64Array],
    times: Float64Array,
    kind: Uint8Array,
    afterGap: Uint8Array,
    epochSeconds: number,
  ): void;
  shift(outputs: [times: Updated<Float64Array>], seconds: number): void;
  sumIntervals(
    outputs: [counts: Float32Array, seconds: Float64Array],
    stepSeconds: number,
    times: Float64Array,
    kind: Uint8Array,
    afterGap: Uint8Array,
    usable: Uint8Array,
    epochSeconds: number,
  ): void;
}

/** These are in kernels/series/timing.ts. */
interface TimingLoops {
  markFalseBeats(outputs: [kind: Updated<Uint8Array>], times: Float64Array): void;
  markGaps(outputs: [afterGap: Updated<Uint8Array>], times: Float64Array, longestSeconds: number): void;
  markPremature(
    outputs: [kind: Updated<Uint8Array>],
    times: Float64Array,
    afterGap: Uint8Array,
    unlike: Uint8Array,
  ): void;
}

/** These are in kernels/series/votes.ts. */
interface VoteLoops {
  standardiseTraits(outputs: [traits: Updated<Float32Array>], width: number): void;
  tallyVotes(
    outputs: [forApnea: Float64Array, inAll: Float64Array],
    cosines: Float32Array,
    rowLength: number,
    minutes: Int32Array,
    apnea: Float64Array,
    certainty: Float64Array,
    leastApartMinutes: number,
    sharpness: number,
  ): void;
}

/** These are in kernels/series/wavelets.ts. */
interface WaveletLoops {
  addWaveletPower(
    outputs: [power: Float64Array],
    samples: Float64Array,
    epochSamples: number,
    windowLengths: Float64Array,
    cyclesWide: Float64Array,
    periods: number,
  ): void;
}
