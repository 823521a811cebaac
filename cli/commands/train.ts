import { type Command, Option } from 'commander';
import type { ModelKind } from '../../shared/artifacts/artifact.ts';
import { InputError } from '../../shared/core/errors.ts';
import type { TrainedModel } from '../../shared/learning/train.ts';
import type { Trainer } from '../../shared/learning/trainer.ts';
import {
  MINUTE_TRAINERS,
  type MinuteTrainerEntry,
  type TrainerEntry,
  TRAINERS,
} from '../../shared/learning/trainer-table.ts';
import { addCohortFlags, addRunFlags, type CohortFlags, loadTrainingSet, runOf } from '../learning/cohort-flags.ts';
import { writeOutputFile } from '../output-files.ts';
import { printable, printWarnings, startProgress } from '../terminal.ts';

interface TrainFlags extends CohortFlags {
  out: string;
  validate: boolean;
  published?: boolean;
}

const OUT_HELP = 'the artifact to write, ending in .json; its card goes beside it as .md';

export function register(program: Command): void {
  const train = program
    .command('train')
    .description('fit a model on scored nights, validate it, and write it with its card');
  for (const entry of TRAINERS) {
    const command = train
      .command(entry.id)
      .description(entry.summary)
      .argument('[manifests...]', 'CSV files that list the nights: files, person, age, ahi, scoring')
      .requiredOption('--out <file>', OUT_HELP);
    addCohortFlags(command, entry).addOption(
      new Option('--no-validate', 'skip the cross-validation').conflicts('folds'),
    );
    if (entry.hasPublishedModel) command.option('--published', "write the paper's printed values, with no cohort");
    command.action((manifests: string[], flags: TrainFlags) => trainAndWrite(entry, manifests, flags, command));
  }
  for (const entry of MINUTE_TRAINERS) {
    const command = train
      .command(entry.id)
      .description(entry.summary)
      .argument('<manifests...>', 'CSV files that list the recordings: files, person')
      .requiredOption('--out <file>', OUT_HELP);
    addRunFlags(command, entry).action((manifests: string[], flags: TrainFlags) =>
      trainOnRecordings(entry, manifests, flags, command),
    );
  }
}

async function trainOnRecordings(
  entry: MinuteTrainerEntry,
  manifests: string[],
  { out, leaveOut }: TrainFlags,
  command: Command,
): Promise<void> {
  checkOutPath(out);
  const { withoutRecords } = await import('../../shared/learning/training-set.ts');
  const { loadRecordings } = await import('../../shared/learning/holter/recordings.ts');
  const { trainMinuteModel } = await import('../../shared/learning/holter/minute-trainer.ts');
  const trainer = await entry.load();
  const progress = startProgress();
  try {
    const cohorts = [];
    for (const manifest of manifests)
      cohorts.push(await loadRecordings(manifest, { reads: ['beats'], onProgress: progress.update }));
    progress.clear();
    printWarnings(cohorts.flatMap(({ warnings }) => warnings));
    const artifact = trainMinuteModel(trainer, withoutRecords(cohorts, leaveOut), runOf(command, entry, progress));
    progress.clear();
    await writeModel(entry, trainer.kind, { artifact, evaluation: null }, out);
  } finally {
    progress.clear();
  }
}

function checkOutPath(out: string): void {
  if (!out.endsWith('.json')) throw new InputError('bad-option', '--out must name a file that ends in .json.');
}

async function trainAndWrite(
  entry: TrainerEntry,
  manifests: string[],
  flags: TrainFlags,
  command: Command,
): Promise<void> {
  checkOutPath(flags.out);
  if (Boolean(flags.published) === manifests.length > 0) {
    throw new InputError(
      'bad-option',
      flags.published ? '--published takes no manifest.' : 'Give a cohort manifest to train on.',
    );
  }
  const trainer = await entry.load();
  await writeModel(entry, trainer.kind, await makeModel(entry, trainer, manifests, flags, command), flags.out);
}

async function writeModel(
  entry: TrainerEntry | MinuteTrainerEntry,
  kind: ModelKind,
  model: TrainedModel,
  out: string,
): Promise<void> {
  const { decodeArtifact, encodeArtifact } = await import('../../shared/artifacts/artifact.ts');
  const { modelCard } = await import('../../shared/learning/card.ts');
  const { evaluationText } = await import('../learning/evaluation-text.ts');
  const bytes = encodeArtifact(model.artifact);
  const { sha256 } = decodeArtifact(bytes, [kind]);
  const card = modelCard(entry, model, sha256, ['nightbeat', ...process.argv.slice(2).map(shellWord)].join(' '));
  await writeOutputFile(out, bytes);
  await writeOutputFile(out.replace(/json$/, 'md'), card);
  if (model.evaluation) console.log(evaluationText(model.evaluation));
  console.error(`Wrote ${printable(out)} (${entry.id}, ${model.artifact.ageGroup}) and its card.`);
}

async function makeModel(
  entry: TrainerEntry,
  trainer: Trainer,
  manifests: string[],
  flags: TrainFlags,
  command: Command,
): Promise<TrainedModel> {
  const { publishedModel, trainModel } = await import('../../shared/learning/train.ts');
  if (flags.published) return publishedModel(trainer);
  const progress = startProgress();
  try {
    const set = await loadTrainingSet(trainer, manifests, flags, progress);
    const plan = flags.validate ? ({ kind: 'folds', count: flags.folds } as const) : null;
    return await trainModel(trainer, set, plan, runOf(command, entry, progress));
  } finally {
    progress.clear();
  }
}

function shellWord(word: string): string {
  return /^[\w./=:@+-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
}
