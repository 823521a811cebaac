import type { Command } from 'commander';
import type { Deployment, StackAddress } from '../../shared/cloud/deployment.ts';
import { eraseStudy } from '../../shared/cloud/erase.ts';
import { reanalyzeStudy, retryStudy } from '../../shared/cloud/rerun.ts';
import type { Actor, Study } from '../../shared/cloud/study.ts';
import { InputError } from '../../shared/core/errors.ts';
import { addFollowFlags, type FollowFlags, followStudy, printStudy } from '../cloud/follow.ts';
import { addStackFlags, connect } from '../cloud/stack-flags.ts';
import { shortTime } from '../cloud/study-view.ts';
import { addStudyFlags, detailsFrom, type StudyFlags } from '../study-flags.ts';

type RerunFlags = StackAddress & FollowFlags;

export function register(program: Command): void {
  const retry = program
    .command('retry <study-id>')
    .description('run a study again that failed, or whose report bounced');
  addStackFlags(addFollowFlags(retry)).action((studyId: string, flags: RerunFlags) =>
    rerun(flags, (deployment, by) => retryStudy(deployment, studyId, { by })),
  );

  const reanalyze = program
    .command('reanalyze <study-id>')
    .description('run a study again with the active models and any corrections, keeping the earlier result')
    .option('--reset', 'drop the corrections of earlier runs, which otherwise still hold');
  addStackFlags(addFollowFlags(addStudyFlags(reanalyze))).action(
    (studyId: string, flags: RerunFlags & StudyFlags & { reset?: boolean }) => {
      const request = { corrections: detailsFrom(flags), reset: flags.reset };
      return rerun(flags, (deployment, by) => reanalyzeStudy(deployment, studyId, { ...request, by }));
    },
  );

  const erase = program
    .command('erase <study-id>')
    .description("delete a study's upload, working files, reports, signatures and item, for good")
    .option('--yes', 'confirm that this cannot be undone');
  addStackFlags(erase).action(runErase);
}

async function rerun(flags: RerunFlags, start: (deployment: Deployment, by?: Actor) => Promise<Study>): Promise<void> {
  const deployment = await connect(flags);
  const study = await start(deployment, await deployment.caller());
  if (flags.wait) await followStudy(deployment, study.studyId, flags);
  else printStudy(study, flags);
}

async function runErase(studyId: string, flags: StackAddress & { yes?: boolean }): Promise<void> {
  if (!flags.yes) throw new InputError('bad-option', `Erasing ${studyId} cannot be undone. Add --yes to go ahead.`);
  const deployment = await connect(flags);
  const { versionCount, sweptAfter } = await eraseStudy(deployment, studyId, await deployment.caller());
  console.log(`Erased ${studyId}: its item and ${versionCount} object version${versionCount === 1 ? '' : 's'}.`);
  if (sweptAfter) {
    console.error(
      `A step may still be running. The stack deletes whatever it writes soon after ${shortTime(sweptAfter)}.`,
    );
  }
}
