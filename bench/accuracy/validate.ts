import { join } from 'node:path';
import { loadDefaultModels } from '../../shared/analysis/default-models.ts';
import type { NightResult } from '../../shared/analysis/result.ts';
import { APNEA_EPOCH_SECONDS } from '../../shared/core/sleep.ts';
import { type CohortNight, loadCohort } from '../../shared/learning/cohort.ts';
import { foldsByPerson } from '../../shared/learning/folds.ts';
import { calibrate, type HeldOutNight, memberModel, readHeldOut } from '../../shared/learning/scorer/calibrate.ts';
import { fitEnsemble } from '../../shared/learning/scorer/fit-ensemble.ts';
import { chosenSignals, MEMBERS } from '../../shared/learning/scorer/trainer.ts';
import { apneaLabels } from '../../shared/learning/labels.ts';
import type { ScorerParameters } from '../../shared/scoring/parameters.ts';
import { SCORER } from '../../shared/scoring/scorer.ts';
import { unseenModels } from './data.ts';
import { analyzeScene } from './scenes.ts';

const DATA_FOLDER = join(import.meta.dirname, '../../../shared/data');
/** The order and the seed of the shipped model's command, which decide its folds. */
const COHORTS = ['apnea-ecg', 'hugcdn', 'ucddb', 'slpdb'];
const SEED = 1;
const SAME_WEIGHT = 0.2;

export interface ScoredNight {
  night: CohortNight;
  labels: (boolean | null)[];
  result: NightResult;
}

/** By cohort when scored from beats alone, and else by cohort and signals, as in `hugcdn, SpO2 alone`. */
export type Groups = Record<string, ScoredNight[]>;

export async function loadPublicNights(): Promise<CohortNight[]> {
  const nights: CohortNight[] = [];
  for (const name of COHORTS) nights.push(...(await loadCohort(join(DATA_FOLDER, name, 'manifest.csv'))).nights);
  return nights;
}

/** Assesses each night as `analyze` does, but by the one shipped member that never saw its person. */
export async function crossValidate(nights: CohortNight[]): Promise<Groups> {
  const unseen = await unseenModels();
  const shipped = loadDefaultModels().find(({ artifact }) => artifact.method === SCORER.id);
  if (!shipped) throw new Error('models/ has no scorer.');
  const parameters = shipped.artifact.parameters as ScorerParameters;
  const folds = foldsByPerson(nights, MEMBERS, SEED);
  const heldOut = readHeldOut(parameters.ensembles, folds);
  checkFolds(parameters, heldOut);
  const scorers = folds.map((_, member) => ({
    ...shipped,
    artifact: { ...shipped.artifact, parameters: memberModel(parameters.ensembles, heldOut, member) },
  }));
  const groups: Groups = Object.fromEntries(COHORTS.map((name) => [name, []]));
  for (const { night, member } of heldOut) {
    const ways = night.signals.spo2Percent ? { beats: '', all: ', with SpO2', spo2: ', SpO2 alone' } : { beats: '' };
    for (const [signals, suffix] of Object.entries(ways)) {
      const models = { ...unseen.without(night.person), scorer: scorers[member] };
      const [result] = (await analyzeScene(chosenSignals(night.signals, { signals }), models)).nights;
      (groups[night.cohort + suffix] ??= []).push({ night, labels: apneaLabels(night, APNEA_EPOCH_SECONDS), result });
    }
  }
  return groups;
}

/** Members that had seen their nights would look surer of them, and give other weights than training found. */
function checkFolds(shipped: ScorerParameters, heldOut: HeldOutNight[]): void {
  const [before, now] = [shipped, calibrate(shipped.ensembles, heldOut)].map(
    ({ minutes }) => minutes.beats?.weights[0],
  );
  if (Math.abs(Number(before) - Number(now)) < SAME_WEIGHT) return;
  throw new Error('The shipped scorer was trained on other folds or other inputs than these. Retrain it.');
}

/** Trains a beats network without each cohort, and reads that cohort with it. */
export function leaveCohortsOut(nights: CohortNight[], onProgress: (text: string) => void): HeldOutNight[] {
  const folds = COHORTS.map((name) => ({
    training: nights.filter(({ cohort }) => cohort !== name),
    heldOut: nights.filter(({ cohort }) => cohort === name),
  }));
  return readHeldOut(
    { beats: fitEnsemble('beats', folds, { settings: {}, seed: SEED, onProgress }), spo2: null },
    folds,
  );
}
