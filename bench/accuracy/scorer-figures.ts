import { STAGES } from '../../shared/core/sleep.ts';
import { stageLabels } from '../../shared/learning/labels.ts';
import {
  accuracy,
  auc,
  type Confusion,
  confusionMatrix,
  correlation,
  kappa,
  sum,
} from '../../shared/learning/metrics.ts';
import type { HeldOutNight } from '../../shared/learning/scorer/calibrate.ts';
import type { Groups, ScoredNight } from './validate.ts';

export interface Row {
  name: string;
  value: number;
  must: number;
  aim: number;
}

interface Minute {
  label: number;
  score: number;
}

/** What gradient boosting on spectral features reached with each cohort left out. */
const PLAIN_AUC = { 'apnea-ecg': 0.93, hugcdn: 0.88, ucddb: 0.79, slpdb: 0.85 };
const OUTCOMES = ['negative', 'borderline', 'positive', 'inconclusive'];
const CALIBRATION_BINS = 10;

export function crossValidatedRows(groups: Groups): Row[] {
  const rows: [string, number, number, number][] = [
    ['apnea-ecg minutes right', accuracy(minuteConfusion(groups['apnea-ecg'])), 0.885, 0.91],
    ['hugcdn minute kappa', kappa(minuteConfusion(groups.hugcdn)), 0.6, 0.68],
    ['hugcdn minute kappa, with SpO2', kappa(minuteConfusion(groups['hugcdn, with SpO2'])), 0.75, 0.82],
    ['ucddb minute AUC', aucOf(minutesOf(groups.ucddb)), 0.82, 0.87],
    ['apnea-ecg correlation with AHI', ahiCorrelation(groups['apnea-ecg']), 0.9, 0.95],
    ['ucddb correlation with AHI', ahiCorrelation(groups.ucddb), 0.8, 0.9],
    ['slpdb and ucddb four-stage kappa', stageKappa([...groups.slpdb, ...groups.ucddb]), 0.45, 0.6],
  ];
  return rows.map(([name, value, must, aim]) => ({ name, value, must, aim }));
}

export function cohortRows(heldOut: HeldOutNight[], groups: Groups): Row[] {
  return Object.entries(PLAIN_AUC).map(([cohort, must]) => {
    const minutes = heldOut
      .filter(({ night }) => night.cohort === cohort)
      .flatMap(({ labels, features }) =>
        labelled(labels, (minute) => features.beats[minute]?.[0] ?? -Number.MAX_VALUE),
      );
    const aim = aucOf(minutesOf(groups[cohort])) - 0.01;
    return { name: `${cohort} minute AUC, cohort left out`, value: aucOf(minutes), must, aim };
  });
}

export function detailRows(groups: Groups): string[][] {
  const rows = Object.entries(groups).map(([name, nights]) => {
    const [matrix, minutes, covered] = [minuteConfusion(nights), minutesOf(nights), coverage(nights)];
    const figures = [accuracy(matrix), kappa(matrix), aucOf(minutes), calibrationError(minutes), stageKappa(nights)];
    const texts = figures.map((figure) => (Number.isNaN(figure) ? '' : figure.toFixed(3)));
    return [name, ...texts, covered.length > 0 ? `${sum(covered)} of ${covered.length}` : ''];
  });
  return [
    ['Cohort', 'Minutes right', 'Kappa', 'AUC', 'Calibration error', 'Stage kappa', 'AHI in its interval'],
    ...rows,
  ];
}

export function outcomeRows(groups: Groups): string[][] {
  const rows = Object.entries(groups).flatMap(([name, nights]) =>
    ['under 5', '5 to 15', '15 or more', 'unknown'].flatMap((band) => {
      const outcomes: string[] = nights.filter((night) => bandOf(night) === band).map(({ result }) => result.outcome);
      const counts = OUTCOMES.map((outcome) => String(outcomes.filter((each) => each === outcome).length));
      return outcomes.length > 0 ? [[name, band, ...counts]] : [];
    }),
  );
  return [['Cohort', 'True AHI', ...OUTCOMES], ...rows];
}

/** `hugcdn` gives a diagnosis alone: an AHI under 5, or over 25. */
export function bandOf({ night: { ahi, diagnosis } }: ScoredNight): string {
  if (ahi === null && typeof diagnosis !== 'boolean') return 'unknown';
  const value = ahi ?? (diagnosis ? 25 : 0);
  return value < 5 ? 'under 5' : value < 15 ? '5 to 15' : '15 or more';
}

/** For each night with an AHI and an estimate, 1 when the interval holds the AHI. */
export function coverage(nights: ScoredNight[]): number[] {
  return nights.flatMap(({ night: { ahi }, result: { estimatedAhi } }) =>
    ahi === null || !estimatedAhi ? [] : Number(ahi >= estimatedAhi.low && ahi <= estimatedAhi.high),
  );
}

function labelled(labels: (boolean | null)[], scoreOf: (minute: number) => number): Minute[] {
  return labels.flatMap((label, minute) => (label === null ? [] : { label: Number(label), score: scoreOf(minute) }));
}

/** A minute that could not be scored counts as normal. */
function minutesOf(nights: ScoredNight[]): Minute[] {
  return nights.flatMap(({ labels, result }) => labelled(labels, (minute) => result.apnea.probability[minute] ?? 0));
}

function minuteConfusion(nights: ScoredNight[]): Confusion {
  const minutes = minutesOf(nights);
  return confusionMatrix(
    minutes.map(({ label }) => label),
    minutes.map(({ score }) => Number(score > 0.5)),
  );
}

function aucOf(minutes: Minute[]): number {
  return auc(
    minutes.map(({ score }) => score),
    minutes.map(({ label }) => label),
  );
}

/** The mean gap between the probability and the share of apnea, over bins of probability. */
function calibrationError(minutes: Minute[]): number {
  const gaps = new Array<number>(CALIBRATION_BINS + 1).fill(0);
  for (const { label, score } of minutes) gaps[Math.floor(score * CALIBRATION_BINS)] += score - label;
  return sum(gaps.map(Math.abs)) / minutes.length;
}

function ahiCorrelation(nights: ScoredNight[]): number {
  const pairs = nights.flatMap(({ night: { ahi }, result: { estimatedAhi } }) =>
    ahi === null || !estimatedAhi ? [] : { ahi, estimate: estimatedAhi.value },
  );
  return correlation(
    pairs.map(({ ahi }) => ahi),
    pairs.map(({ estimate }) => estimate),
  );
}

/** An epoch that could not be staged counts as wrong. */
function stageKappa(nights: ScoredNight[]): number {
  const pairs = nights.flatMap(({ night, result }) =>
    stageLabels(night).flatMap((label, epoch) => (label ? { label, found: result.sleep.stages[epoch] } : [])),
  );
  const found = pairs.map((pair) => (pair.found ? STAGES.indexOf(pair.found) : STAGES.length));
  return kappa(
    confusionMatrix(
      pairs.map(({ label }) => STAGES.indexOf(label)),
      found,
      STAGES.length + 1,
    ),
  );
}
