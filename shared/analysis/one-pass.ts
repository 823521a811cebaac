// signals ─► trust ─► timeline ─► nights ─► findings ─► rules ─► outcome. Each step has its folder beside this file.
import type { ModelSet } from '../artifacts/artifact.ts';
import { mean } from '../core/statistics.ts';
import type { Span } from '../core/time.ts';
import type { Airflow, NightSignals } from '../features/night-signals.ts';
import type { StudyClock } from './align.ts';
import { type Examination, examine, type Study, trustedSignals } from './findings/examine.ts';
import { requireModel } from './model-kinds.ts';
import { findApneaWindows } from './nights/apnea-windows.ts';
import { findMainNights, type FoundNight } from './nights/main-nights.ts';
import { findOtherRest } from './nights/other-rest.ts';
import type { NightResult, OtherSleep } from './result.ts';
import { decideOutcome, holdsApnea, holdsMuchApnea } from './safety/decide.ts';
import type { NightFacts } from './safety/facts.ts';
import { readTimeline } from './timeline/timeline.ts';
import { decideTrust, type StudySignals } from './trust/trust.ts';

/** Beside a positive night, other rest changes no outcome, and is scored only if the timeline sees this much apnea in it. */
const NOTABLE_APNEA_SHARE = 0.1;

export interface PassInput extends StudySignals {
  clock: StudyClock;
  ageYears: number | null;
  givenNights: readonly Span[] | null;
  /** Airflow is too large to hold whole, so it is read for one stretch at a time. */
  loadAirflow: ((span: Span) => Promise<Airflow | null>) | null;
  hypopneaDesaturationPercent?: number;
}

export interface Pass {
  study: Study;
  /** In order of time. */
  nights: NightResult[];
  otherSleep: OtherSleep[];
  /** The scorer's probabilities for each stretch of `otherSleep`. */
  otherSleepApnea: NightResult['apnea'][];
  /** Whether no night was found, so that the whole recording was scored in parts. */
  isUnlocated: boolean;
}

/** Goes once over a whole recording, and gives each night's outcome and any other sleep that holds apnea. */
export async function passOverRecording(input: PassInput, models: ModelSet): Promise<Pass> {
  const { clock, ageYears, givenNights, durationSeconds, loadAirflow, hypopneaDesaturationPercent } = input;
  const trust = decideTrust(input, requireModel(models, 'fibrillation'));
  const timeline = readTimeline(trust, requireModel(models, 'activity'));
  const study: Study = { ageYears, hypopneaDesaturationPercent, trust, timeline, models };
  const signalsOf = async (span: Span): Promise<NightSignals> =>
    trustedSignals(study, span, loadAirflow && (await loadAirflow(span)));

  const mainNights = findMainNights(timeline, clock, givenNights);
  const nights: Examination[] = [];
  for (const found of mainNights) nights.push(examine(study, found, await signalsOf(found), models));

  const isPositive = nights.some(({ facts }) => decideOutcome(facts).outcome === 'positive');
  const others: Examination[] = [];
  for (const span of findOtherRest(timeline, mainNights, durationSeconds, loadAirflow !== null)) {
    const apneaShare = mean(timeline.apnea.subarray(span.startSeconds / 60, span.endSeconds / 60));
    if (isPositive && !(apneaShare >= NOTABLE_APNEA_SHARE)) continue;
    const signals = await signalsOf(span);
    const found = asOtherSleep(span, signals);
    const rest = examine(study, found, signals, {});
    const hasVerdict = decideOutcome(rest.facts).outcome !== 'inconclusive';
    // Given sleep times fix the nights, so other sleep is then listed apart however long it is.
    if (hasVerdict && !givenNights) {
      const { facts, findings } = examine(study, found, signals, models);
      nights.push({ facts, findings: { ...findings, isOtherSleep: true } });
    } else if (hasVerdict || holdsApnea(rest.facts)) others.push(rest);
  }

  const isAnswered =
    others.length > 0 || nights.some(({ facts }) => ['positive', 'borderline'].includes(decideOutcome(facts).outcome));
  for (const { isPlain, ...span } of isAnswered ? [] : findApneaWindows(timeline, durationSeconds)) {
    // The timeline has itself seen apnea here, so its doubts about rest are set aside. SpO2 reads alike at any length.
    const signals = { ...trustedSignals(study, span, null), upAndAbout: undefined, spo2Percent: null };
    const window = examine(study, asOtherSleep(span, signals), signals, {});
    // Among many windows of a healthy night one is often borderline, so that counts only where the timeline agrees.
    if (!(isPlain ? holdsApnea : holdsMuchApnea)(window.facts)) continue;
    const middleSeconds = (span.startSeconds + span.endSeconds) / 2;
    const night = nights.find(
      ({ findings }) => findings.startSeconds <= middleSeconds && middleSeconds < findings.endSeconds,
    );
    if (night) night.facts.apneaInPart = true;
    else others.push(window);
  }

  const isUndecidedApnea = (facts: NightFacts): boolean =>
    decideOutcome(facts).outcome === 'inconclusive' && (facts.apneaInPart || holdsApnea(facts));
  const apneaElsewhere = others.length > 0 || nights.some(({ facts }) => isUndecidedApnea(facts));
  return {
    study,
    nights: nights
      .map(({ facts, findings: { startSeconds, endSeconds, foundBy, ...findings } }) => ({
        ...{ startSeconds, endSeconds, foundBy },
        ...decideOutcome({ ...facts, apneaElsewhere: apneaElsewhere && !isUndecidedApnea(facts) }),
        ...findings,
      }))
      .sort((one, other) => one.startSeconds - other.startSeconds),
    otherSleep: others.map(({ facts, findings: { startSeconds, endSeconds } }) => ({
      startSeconds,
      endSeconds,
      estimatedAhi: facts.estimate,
    })),
    otherSleepApnea: others.map(({ findings }) => findings.apnea),
    isUnlocated: mainNights.length > 1 && mainNights[0].foundBy === 'whole-recording',
  };
}

/** Rest outside the main nights can show apnea, but is never enough to rule it out. */
function asOtherSleep(span: Span, { beats }: NightSignals): FoundNight {
  return { ...span, foundBy: beats ? 'heart-rate' : 'whole-recording', isDoubtful: true };
}
