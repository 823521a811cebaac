import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { Report, RunView, Span, StudyView } from '../../shared/api/schemas.ts';
import { Card } from '../parts/basics.tsx';
import { Timeline } from '../timeline/timeline.tsx';
import { CorrectionForm } from './correction-form.tsx';

interface EvidenceProps {
  study: StudyView;
  run: RunView;
  report: Report;
  mayCorrect: boolean;
  onChange(study: StudyView): void;
}

/** Shows the recording on its axis, on which a clinician can move the nights' edges and have the study run again. */
export function Evidence({ study, run, report, mayCorrect, onChange }: EvidenceProps): VNode {
  const [draft, setDraft] = useState<Span[]>();
  const nights = mayCorrect ? draft : undefined;
  const begin = (): void =>
    setDraft(report.nights.map(({ startSeconds, endSeconds }) => ({ startSeconds, endSeconds })));
  const finish = (changed?: StudyView): void => {
    setDraft(undefined);
    if (!changed) return;
    onChange(changed);
    scrollTo(0, 0);
  };
  return (
    <Card
      title="The recording"
      aside={
        mayCorrect &&
        !nights && (
          <button type="button" onClick={begin}>
            Correct and run again
          </button>
        )
      }
    >
      {nights && <CorrectionForm {...{ study, run, report, nights }} onNights={setDraft} onDone={finish} />}
      <Timeline
        params={{ studyId: study.studyId, run: run.run }}
        report={report}
        editing={nights && { nights, onChange: setDraft }}
      />
    </Card>
  );
}
