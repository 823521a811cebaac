import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { Corrections, Report, RunView, Span, StudyView } from '../../shared/api/schemas.ts';
import { spanText } from '../../shared/report/wording/clock.ts';
import { call } from '../api.ts';
import { lengthText } from '../format.ts';
import { Field, Problem } from '../parts/basics.tsx';
import { withAnotherNight } from '../timeline/night-edges.ts';
import { useAction } from '../use-loaded.ts';

const CHANNELS = { ecg: 'ECG lead', spo2: 'SpO2 channel', airflow: 'Airflow channel' };

interface CorrectionProps {
  study: StudyView;
  run: RunView;
  report: Report;
  nights: Span[];
  onNights(nights: Span[]): void;
  /** Gets the study with its new run, or nothing if the clinician cancels. */
  onDone(study?: StudyView): void;
}

/** Takes the corrections to a run. Only what was changed is sent, so that the rest is still found by the machine. */
export function CorrectionForm({ study, run, report, nights, onNights, onDone }: CorrectionProps): VNode {
  const { recording } = report;
  const givenAge = report.ageYears === null ? '' : String(Number(report.ageYears.toFixed(2)));
  const [age, setAge] = useState(givenAge);
  const [channels, setChannels] = useState({ ecg: '', spo2: '', airflow: '' });
  const [afterRun] = useState(study.run);
  const sending = useAction();
  const withAnother = withAnotherNight(nights, recording.durationSeconds);

  const send = (request: { corrections?: Corrections; reset?: boolean }): void =>
    sending.run(async () =>
      onDone(
        await call('post', '/api/studies/{studyId}/runs', {
          params: { studyId: study.studyId },
          body: { afterRun, ...request },
        }),
      ),
    );
  const submit = (event: Event): void => {
    event.preventDefault();
    const edges = (spans: Span[]): { start: number; end: number }[] =>
      spans.map(({ startSeconds: start, endSeconds: end }) => ({ start, end }));
    const [ecg, spo2, airflow] = [channels.ecg, channels.spo2, channels.airflow].map(
      (label) => label.trim() || undefined,
    );
    const corrections = {
      sleepTimes: JSON.stringify(edges(nights)) === JSON.stringify(edges(report.nights)) ? undefined : edges(nights),
      ageYears: age === givenAge ? undefined : Number(age),
      channels: ecg || spo2 || airflow ? { ecg: ecg ? [ecg] : undefined, spo2, airflow } : undefined,
    };
    // After a refused run, its corrections must give way to those of the run that is shown.
    const kept = study.run === run.run ? {} : run.corrections;
    const merged = { ...kept, ...(JSON.parse(JSON.stringify(corrections)) as Corrections) };
    send({
      corrections: { ...merged, channels: merged.channels && { ...kept.channels, ...merged.channels } },
      reset: study.run !== run.run || undefined,
    });
  };

  return (
    <form class="correction stack" onSubmit={submit} autocomplete="off" aria-label="Corrections">
      <p>
        Drag a night’s edges on the axis below, or change the age or a channel. This run stays as it is
        {run.signatures.length > 0 && ', with its signature; the new one will need its own'}.
      </p>
      <ul class="rows">
        {nights.map((night, index) => (
          <li key={index}>
            <strong>Night {index + 1}</strong>
            <span class="grow">
              {spanText(recording, night)} <small>{lengthText(night.endSeconds - night.startSeconds)}</small>
            </span>
            {nights.length > 1 && (
              <button type="button" class="quiet" onClick={() => onNights(nights.toSpliced(index, 1))}>
                Remove<span class="unseen"> night {index + 1}</span>
              </button>
            )}
            {withAnother && index === nights.length - 1 && (
              <button type="button" class="quiet" onClick={() => onNights(withAnother)}>
                Add a night
              </button>
            )}
          </li>
        ))}
      </ul>
      <div class="quarters">
        <Field label="Age in years">
          <input
            type="number"
            min={0}
            max={120}
            step="any"
            required={givenAge !== ''}
            placeholder="Adult assumed"
            value={age}
            onInput={({ currentTarget }) => setAge(currentTarget.value)}
          />
        </Field>
        {(['ecg', 'spo2', 'airflow'] as const).map((kind) => (
          <ChannelField
            key={kind}
            kind={kind}
            recording={recording}
            value={channels[kind]}
            onChange={(label) => setChannels({ ...channels, [kind]: label })}
          />
        ))}
      </div>
      {sending.error && <Problem reason={sending.error} />}
      <div class="line">
        <button class="primary" disabled={sending.isBusy}>
          Run again
        </button>
        <button type="button" onClick={() => onDone()}>
          Cancel
        </button>
        <span class="grow" />
        {Object.keys(run.corrections).length > 0 && (
          <button type="button" class="quiet" onClick={() => send({ reset: true })}>
            Run as it was sent
          </button>
        )}
      </div>
    </form>
  );
}

function ChannelField({
  kind,
  recording,
  value,
  onChange,
}: {
  kind: keyof typeof CHANNELS;
  recording: Report['recording'];
  value: string;
  onChange(label: string): void;
}): VNode {
  const used = recording.usedChannels.flatMap((channel) => (channel.kind === kind ? channel.label : []));
  const unchanged = `As now: ${used.join(', ') || 'none'}`;
  const bound = { value, onInput: (event: Event) => onChange((event.currentTarget as HTMLInputElement).value) };
  return (
    <Field label={CHANNELS[kind]}>
      {recording.channelLabels.length === 0 ? (
        <input type="text" placeholder={unchanged} {...bound} />
      ) : (
        <select {...bound}>
          <option value="">{unchanged}</option>
          {recording.channelLabels.map((label) => (
            <option key={label} value={label}>
              {label}
            </option>
          ))}
        </select>
      )}
    </Field>
  );
}
