// The safety rules, in the order in which a report gives them. A wrong reassurance is the worst fault, so every rule
// forbids `negative`. To add one, write its row here and its line in docs/analysis.md.
import { AHI_BANDS, type AhiBands } from '../../core/sleep.ts';
import { durationText, HOUR_SECONDS } from '../../core/time.ts';
import { type AhiEstimate, roundedAhi } from '../../scoring/findings.ts';
import { LEAST_SURGE } from '../../scoring/heart-traits.ts';
import type { Outcome, ReasonCode } from '../result.ts';
import { NOTABLE_RHYTHM_SHARE, type UntrustedRhythm } from '../trust/rhythm.ts';
import { hasGoodOximetry, LEAST_SLEEP_SECONDS, LEAST_USABLE_SECONDS, type NightFacts } from './facts.ts';

const LEAST_REST_SECONDS = 3 * HOUR_SECONDS;
/** A McGill score of 1 is inconclusive; 2 and above are abnormal. */
const ABNORMAL_MCGILL_SCORE = 2;
/** Beyond these a night's mean rate is more likely a wrong sample rate or age, and the scorer has seen none like it. */
const ADULT_BPM = { low: 35, high: 110 };

/** The facts, with the severity bands of the patient's age. They are NaN for an infant, so that no comparison holds. */
export type Case = NightFacts & AhiBands;

interface RuleBase {
  name: string;
  test(night: Case): boolean;
  /** A sentence for the clinician. */
  reason(night: Case): string;
}

/** Something that the night lacks. It becomes one of the result's `reasons`, with its name as the `cause`. */
export interface Limit extends RuleBase {
  code: ReasonCode;
  forbids: readonly Outcome[];
  advice: string;
}

/** A sign of apnea. It forbids every milder outcome than the one it shows, and becomes the result's `explanation`. */
export interface Sign extends RuleBase {
  shows: 'borderline' | 'positive';
  /** It does not rest on the scorer, so no limit silences it. */
  standsAlone?: true;
  /** It shows only doubt, so any limit silences it and gives the better reason. */
  yieldsToLimits?: true;
}

export type Rule = Limit | Sign;

const ANY_ANSWER = ['negative', 'borderline', 'positive'] as const;
const USE_AN_OXIMETER =
  'Another ECG alone will not help: record again with an oximeter, which shows apnea in any rhythm.';

export const RULES: readonly Rule[] = [
  {
    name: 'short-night',
    code: 'too-short',
    forbids: ANY_ANSWER,
    test: ({ durationSeconds }) => durationSeconds < LEAST_USABLE_SECONDS,
    reason: ({ durationSeconds }) => `The night lasts ${durationText(durationSeconds)}; at least 4 h is needed.`,
    advice: 'Record a whole night of sleep.',
  },
  {
    name: 'lost-signal',
    code: 'poor-signal',
    forbids: ANY_ANSWER,
    test: (night) =>
      night.usableSeconds.total + rhythmSeconds(night) < neededSeconds(night) &&
      countedSeconds(night) < neededSeconds(night),
    reason: (night) =>
      `Only ${durationText(Math.min(night.durationSeconds, night.usableSeconds.total + rhythmSeconds(night)))} of ${durationText(night.durationSeconds)} has a usable ECG or SpO2 signal; at least 4 h is needed.`,
    advice: 'Record a whole night again, with freshly placed sensors.',
  },
  {
    name: 'airflow-alone',
    code: 'poor-signal',
    forbids: ANY_ANSWER,
    test: (night) =>
      night.usableSeconds.total + rhythmSeconds(night) < neededSeconds(night) &&
      countedSeconds(night) >= neededSeconds(night),
    reason: () =>
      'There is too little ECG or SpO2 for an estimate. A count in the airflow alone can show sleep apnea, but cannot rule it out.',
    advice: 'Record again with an ECG or an oximeter beside the airflow.',
  },
  {
    name: 'fibrillation',
    code: 'irregular-rhythm',
    forbids: ANY_ANSWER,
    test: (night) => leavesTooLittle(night, 'fibrillation'),
    reason: (night) =>
      `Possible atrial fibrillation hides the heart-rate pattern of apnea ${leftText(night, 'fibrillation')}.`,
    advice: USE_AN_OXIMETER,
  },
  {
    name: 'ectopy',
    code: 'irregular-rhythm',
    forbids: ANY_ANSWER,
    test: (night) => leavesTooLittle(night, 'ectopy'),
    reason: (night) => `Frequent ectopic beats hide the heart-rate pattern of apnea ${leftText(night, 'ectopy')}.`,
    advice: USE_AN_OXIMETER,
  },
  {
    name: 'pacing',
    code: 'paced-rhythm',
    forbids: ANY_ANSWER,
    test: (night) => leavesTooLittle(night, 'pacing'),
    reason: (night) =>
      `The heart appears to be paced, so its rate may not respond to apnea, ${leftText(night, 'pacing')}.`,
    advice: USE_AN_OXIMETER,
  },
  {
    name: 'no-estimate',
    code: 'poor-signal',
    forbids: ANY_ANSWER,
    test: (night) => hasEnoughSignal(night) && night.estimate === null,
    reason: () => 'The model in use cannot estimate an AHI from these signals.',
    advice: 'Analyse it again with a model that was trained on these signals.',
  },
  {
    name: 'little-sleep',
    code: 'too-short',
    forbids: ANY_ANSWER,
    test: (night) => hasEnoughSignal(night) && night.sleepSeconds < LEAST_SLEEP_SECONDS,
    reason: ({ sleepSeconds }) => `Only ${durationText(sleepSeconds)} of sleep was found; at least 2 h is needed.`,
    advice: 'Record again through the person’s main sleep.',
  },
  {
    name: 'up-and-about',
    code: 'too-short',
    forbids: ['negative', 'borderline'],
    test: (night) =>
      hasEnoughSignal(night) &&
      night.usableSeconds.total - night.upAndAboutSeconds < Math.max(LEAST_REST_SECONDS, night.upAndAboutSeconds / 2),
    reason: ({ upAndAboutSeconds, durationSeconds }) =>
      `The person seems to have been up and about for ${durationText(upAndAboutSeconds)} of ${durationText(durationSeconds)}, which leaves too little rest to judge.`,
    advice: 'Record again through the person’s main sleep.',
  },
  {
    name: 'sleep-not-located',
    code: 'poor-signal',
    forbids: ['negative'],
    test: (night) => hasEnoughSignal(night) && night.sleepNotLocated,
    reason: () => 'Neither the clock nor the signal shows that these hours were the person’s main sleep.',
    advice: 'If the person slept then, give the sleep times and analyse it again.',
  },
  {
    name: 'implausible-heart-rate',
    code: 'poor-signal',
    forbids: ['negative'],
    test: ({ ageGroup, meanBpm }) =>
      ageGroup === 'adult' && meanBpm !== null && (meanBpm < ADULT_BPM.low || meanBpm > ADULT_BPM.high),
    reason: ({ meanBpm }) =>
      `The heart rate averages ${Math.round(Number(meanBpm))} a minute, unlike a sleeping adult's, as from a wrong sample rate or age.`,
    advice: 'Check the sample rate and the age, and analyse it again.',
  },
  {
    name: 'quiet-heart',
    code: 'poor-signal',
    forbids: ['negative'],
    test: (night) =>
      hasEnoughSignal(night) &&
      (night.heartSurge ?? Infinity) < LEAST_SURGE &&
      (!hasGoodOximetry(night) || night.coarseSpo2),
    reason: () =>
      'The heart rate varies so little that it could not have shown apnea, as with autonomic neuropathy, heart failure or some drugs.',
    advice: USE_AN_OXIMETER,
  },
  {
    name: 'coarse-oximetry',
    code: 'poor-signal',
    forbids: ['negative'],
    test: ({ coarseSpo2, usableSeconds }) => coarseSpo2 && (usableSeconds.beats ?? 0) < LEAST_USABLE_SECONDS,
    reason: () => 'SpO2 changes too seldom to show desaturations, as when a device saves one reading a minute.',
    advice: 'Export or record SpO2 with a reading every few seconds.',
  },
  {
    name: 'unconfirmed-events',
    code: 'poor-signal',
    forbids: ['negative'],
    test: (night) =>
      countedSeconds(night) >= HOUR_SECONDS &&
      countOf(night) < night.mild &&
      countOf(night) + Number(night.counted?.unconfirmedPerHour) >= night.moderate,
    reason: ({ counted }) =>
      `The airflow stops or shrinks ${Math.round(Number(counted?.unconfirmedPerHour))} times an hour in ways that cannot be confirmed as events.`,
    advice: 'Record again with an oximeter and effort belts, and check the airflow sensor.',
  },
  {
    name: 'age',
    code: 'age-not-validated',
    forbids: ANY_ANSWER,
    test: ({ scorerFitsAge, ageGroup }) => !scorerFitsAge || ageGroup === 'infant',
    reason: ({ scorerFitsAge, ageGroup }) =>
      scorerFitsAge
        ? 'Infants have no agreed AHI bands, so the estimate cannot rule out sleep apnea.'
        : `The scorer was not trained on ${{ infant: 'infants', child: 'children', adult: 'adults' }[ageGroup]} of this age, so its findings are not validated and cannot rule out sleep apnea.`,
    advice: 'Another ECG will not help at this age.',
  },

  {
    name: 'high-estimate',
    shows: 'positive',
    test: (night) => ahiOf(night) >= night.moderate,
    reason: (night) => `The estimated AHI, ${estimateText(night.estimate)}, is ${night.moderate} or more.`,
  },
  {
    name: 'high-count',
    shows: 'positive',
    standsAlone: true,
    test: (night) => countedSeconds(night) >= LEAST_USABLE_SECONDS && countOf(night) >= night.moderate,
    reason: (night) => `${countText(night)}, which is ${night.moderate} or more.`,
  },
  {
    name: 'deep-desaturations',
    shows: 'positive',
    standsAlone: true,
    test: (night) =>
      night.ageGroup === 'adult' &&
      hasGoodOximetry(night) &&
      night.sleepSeconds >= LEAST_SLEEP_SECONDS &&
      Number(night.oximetry?.odi4) >= night.moderate,
    reason: ({ oximetry }) =>
      `Positive by oximetry: SpO2 fell by 4 points ${Math.round(Number(oximetry?.odi4))} times an hour.`,
  },
  {
    name: 'mcgill-score',
    shows: 'positive',
    standsAlone: true,
    test: (night) =>
      night.ageGroup === 'child' &&
      hasGoodOximetry(night) &&
      Number(night.oximetry?.mcgillScore) >= ABNORMAL_MCGILL_SCORE,
    reason: ({ oximetry }) => `Positive by the McGill oximetry score of ${oximetry?.mcgillScore}.`,
  },
  {
    name: 'method-for-age',
    shows: 'positive',
    standsAlone: true,
    test: (night) => night.ageGroup !== 'adult' && night.positiveMethodsForAge.length > 0 && !hasOwnScorer(night),
    reason: ({ positiveMethodsForAge }) => `Positive by ${new Intl.ListFormat('en').format(positiveMethodsForAge)}.`,
  },
  {
    name: 'mild-estimate',
    shows: 'borderline',
    test: (night) => ahiOf(night) >= night.mild,
    reason: (night) =>
      `The estimated AHI, ${estimateText(night.estimate)}, is between ${night.mild} and ${night.moderate}.`,
  },
  {
    name: 'mild-count',
    shows: 'borderline',
    standsAlone: true,
    test: (night) => countedSeconds(night) >= LEAST_USABLE_SECONDS && countOf(night) >= night.mild,
    reason: (night) => `${countText(night)}, which is between ${night.mild} and ${night.moderate}.`,
  },
  {
    name: 'count-in-part',
    shows: 'borderline',
    test: hasCountedApnea,
    reason: (night) => lowBut(night, 'the airflow shows frequent events in part of the night'),
  },
  {
    name: 'desaturations',
    shows: 'borderline',
    test: ({ oximetry, moderate }) =>
      oximetry !== null && oximetry.validSeconds >= HOUR_SECONDS && oximetry.odi3 >= moderate,
    reason: (night) => lowBut(night, `SpO2 fell by 3 points ${Math.round(Number(night.oximetry?.odi3))} times an hour`),
  },
  {
    // Some apneas barely lower SpO2, and an oximeter's file may be another night's.
    name: 'heartbeats-alone',
    shows: 'borderline',
    test: ({ opinions, mild }) => Number(opinions.beats?.value) >= mild,
    reason: (night) => lowBut(night, `the heartbeats without SpO2 give ${estimateText(night.opinions.beats)}`),
  },
  {
    name: 'oximetry-alone',
    shows: 'borderline',
    test: ({ opinions, mild }) => Number(opinions.spo2?.value) >= mild,
    reason: (night) => lowBut(night, `SpO2 without the heartbeats gives ${estimateText(night.opinions.spo2)}`),
  },
  {
    name: 'worst-two-hours',
    shows: 'borderline',
    test: ({ opinions, moderate }) => Number(opinions.worstTwoHours?.value) >= moderate,
    reason: (night) => lowBut(night, `its worst two hours give ${estimateText(night.opinions.worstTwoHours)}`),
  },
  {
    name: 'two-hours-alone',
    shows: 'borderline',
    test: ({ apneaInPart }) => apneaInPart,
    reason: (night) => lowBut(night, 'two hours of the night show the pattern of apnea when scored by themselves'),
  },
  {
    name: 'apnea-elsewhere',
    shows: 'borderline',
    test: ({ apneaElsewhere }) => apneaElsewhere,
    reason: (night) => lowBut(night, 'the pattern of apnea appears in other sleep of this recording'),
  },
  {
    name: 'wide-interval',
    shows: 'borderline',
    test: ({ estimate, moderate }) => Number(estimate?.high) >= moderate,
    yieldsToLimits: true,
    reason: (night) => lowBut(night, `its interval reaches ${night.moderate}`),
  },
];

/** Joins the facts of a night to the bands of its age. */
export function caseOf(facts: NightFacts): Case {
  return { ...facts, ...(AHI_BANDS[facts.ageGroup] ?? { mild: NaN, moderate: NaN, severe: NaN }) };
}

/** Gives the explanation of a night on which no rule holds. */
export function negativeReason(night: Case): string {
  return `The estimated AHI, ${estimateText(night.estimate)}, is under ${night.mild}, and its interval stays under ${night.moderate}.`;
}

/** Says whether the airflow holds enough events to forbid a negative, in less time than a verdict needs. */
export function hasCountedApnea(night: Case): boolean {
  const isMild = countedSeconds(night) >= HOUR_SECONDS && countOf(night) >= night.mild;
  return isMild || Number(night.counted?.worstTwoHoursPerHour) >= night.moderate;
}

function countedSeconds({ counted }: NightFacts): number {
  return counted?.usableSeconds ?? 0;
}

function countOf({ counted }: NightFacts): number {
  return counted?.eventsPerHour ?? NaN;
}

function countText(night: Case): string {
  return `The airflow shows ${countOf(night)} events an hour`;
}

function estimateText(estimate: AhiEstimate | null): string {
  return estimate ? roundedAhi(estimate).value : '';
}

function ahiOf({ estimate }: NightFacts): number {
  return estimate?.value ?? NaN;
}

function lowBut(night: Case, doubt: string): string {
  return `The estimated AHI, ${estimateText(night.estimate)}, is under ${night.mild}, but ${doubt}.`;
}

function hasEnoughSignal({ usableSeconds }: NightFacts): boolean {
  return usableSeconds.total >= LEAST_USABLE_SECONDS;
}

function hasOwnScorer(night: NightFacts): boolean {
  return night.ageGroup === 'child' && night.scorerFitsAge && hasEnoughSignal(night) && night.estimate !== null;
}

/** A night that is too short anyway has a poor signal only if it lost half of it. */
function neededSeconds({ durationSeconds }: NightFacts): number {
  return durationSeconds < LEAST_USABLE_SECONDS ? durationSeconds / 2 : LEAST_USABLE_SECONDS;
}

function rhythmSeconds({ untrustedSeconds }: NightFacts): number {
  return Object.values(untrustedSeconds).reduce((sum, seconds) => sum + seconds);
}

/** A rhythm is to blame when it takes a notable share of the night, or most of the time that would have made it enough. */
function leavesTooLittle(night: NightFacts, rhythm: UntrustedRhythm): boolean {
  const { untrustedSeconds, usableSeconds, durationSeconds } = night;
  const own = untrustedSeconds[rhythm];
  if (hasEnoughSignal(night) || own === 0) return false;
  const isNotable = rhythmSeconds(night) >= NOTABLE_RHYTHM_SHARE * durationSeconds;
  const tipsTheBalance = usableSeconds.total + rhythmSeconds(night) >= LEAST_USABLE_SECONDS;
  const isChief = own === Math.max(...Object.values(untrustedSeconds));
  return own >= NOTABLE_RHYTHM_SHARE * durationSeconds || (isChief && (isNotable || tipsTheBalance));
}

function leftText({ untrustedSeconds, usableSeconds }: NightFacts, rhythm: UntrustedRhythm): string {
  return `for ${durationText(untrustedSeconds[rhythm])}, and ${durationText(usableSeconds.total)} of trusted signal is left where 4 h is needed`;
}
