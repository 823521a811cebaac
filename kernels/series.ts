// These loops go over every beat or second. Each runs a few times a night, too seldom for JavaScript to be compiled in
// time. The arrays that a loop writes come first. shared/signal/loop-declarations.ts declares each for its callers.
export { allocate, freeAll } from './support/arrays';
export { squaredDistances } from './series/distances';
export { hilbertTransform, windowBandPowers } from './series/fourier';
export { keepSteadyIntervals, normalIntervals, resample } from './series/intervals';
export { joinStretches } from './series/join';
export { movingMean, movingMedian, trailingQuantiles } from './series/moving';
export { bandPass, instantaneous, normalise, stepCounts, stepMoments } from './series/oscillation';
export { bandPowers } from './series/periodogram';
export { intervalsOfRealBeats, splitLongIntervals, trimmedMean } from './series/repair';
export {
  compress,
  divideByRoot,
  frameProducts,
  interleave,
  interpolate,
  logRatio,
  smooth,
  smoothUsable,
  squares,
  subtract,
} from './series/rows';
export { bridgeHoles, countMissing, intervalMeans, replaceOutliers, sinusIntervals } from './series/sinus';
export { measureOrder } from './series/order';
export { countEctopy, countKinds, coverEpochs, shift, sumIntervals } from './series/tallies';
export { findSteadyRuns } from './series/steady';
export { markFalseBeats, markGaps, markPremature } from './series/timing';
export { standardiseTraits, tallyVotes } from './series/votes';
export { addWaveletPower } from './series/wavelets';
