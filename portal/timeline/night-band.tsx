import type { VNode } from 'preact';
import type { Report, Span } from '../../shared/api/schemas.ts';
import { dateText, timeText } from '../../shared/report/wording/clock.ts';
import { type Edge, withEdgeAt } from './night-edges.ts';
import { boxOf } from './track.tsx';
import { type Axis, overlaps, ticksOf } from './view.ts';

const TICK_SPACING_PIXELS = 76;
const KEY_STEPS_SECONDS: Record<string, number | undefined> = {
  ArrowLeft: -60,
  ArrowDown: -60,
  ArrowRight: 60,
  ArrowUp: 60,
  PageDown: -900,
  PageUp: 900,
};

export interface NightEditing {
  nights: Span[];
  onChange(nights: Span[]): void;
}

/** Writes the recorder's clock along the axis, with the date at each midnight. */
export function Clock({ axis, recording }: { axis: Axis; recording: Report['recording'] }): VNode {
  const { stepSeconds, times } = ticksOf(axis, recording.originSeconds ?? 0, TICK_SPACING_PIXELS);
  const textOf = (seconds: number): string => {
    const time = timeText(recording, seconds, stepSeconds < 60);
    return (time === '00:00' && dateText(recording, seconds)?.slice(0, -5)) || time;
  };
  return (
    <svg class="clock" width={axis.width} height={22} aria-hidden="true">
      {times.map((seconds) => (
        <g key={seconds} transform={`translate(${axis.xOf(seconds)})`}>
          <line y2={22} />
          {axis.width - axis.xOf(seconds) > 0.7 * TICK_SPACING_PIXELS && (
            <text x={4} y={15}>
              {textOf(seconds)}
            </text>
          )}
        </g>
      ))}
    </svg>
  );
}

/** Marks the nights with their outcomes, or, while they are corrected, with their new times. */
export function NightBand({ axis, report, editing }: { axis: Axis; report: Report; editing?: NightEditing }): VNode {
  const nights: (Span & { outcome?: string })[] = editing?.nights ?? report.nights;
  return (
    <div class="night-band">
      {nights.map((night, index) => {
        const { x, width } = boxOf(axis, night);
        const label = `Night${nights.length > 1 ? ` ${index + 1}` : ''}${night.outcome ? `: ${night.outcome}` : ''}`;
        return (
          overlaps(night, axis.view) && (
            <span key={index} class={night.outcome ?? 'draft'} style={{ left: `${x}px`, width: `${width}px` }}>
              {label}
            </span>
          )
        );
      })}
    </div>
  );
}

/** Lays a handle over the tracks for each edge in view. It moves by pointer and by the arrow keys. */
export function NightHandles({
  axis,
  recording,
  editing,
}: {
  axis: Axis;
  recording: Report['recording'];
  editing: NightEditing;
}): VNode {
  const { nights, onChange } = editing;
  const handle = (index: number, edge: Edge): VNode | false => {
    const seconds = nights[index][edge];
    const moveTo = (to: number): void => onChange(withEdgeAt(nights, index, edge, to, recording.durationSeconds));
    const x = axis.xOf(seconds);
    return (
      x >= -1 &&
      x <= axis.width + 1 && (
        <div
          key={`${index} ${edge}`}
          class={`handle ${edge}`}
          style={{ left: `${x}px` }}
          role="slider"
          tabIndex={0}
          aria-label={`${edge === 'startSeconds' ? 'Start' : 'End'} of night ${index + 1}`}
          aria-valuemin={0}
          aria-valuemax={recording.durationSeconds}
          aria-valuenow={seconds}
          aria-valuetext={timeText(recording, seconds)}
          onPointerDown={(event) => {
            event.stopPropagation();
            event.currentTarget.setPointerCapture(event.pointerId);
          }}
          onPointerMove={({ currentTarget, pointerId, clientX }) => {
            const left = currentTarget.parentElement?.getBoundingClientRect().left ?? 0;
            if (currentTarget.hasPointerCapture(pointerId))
              moveTo(axis.secondsAt(Math.max(0, Math.min(axis.width, clientX - left))));
          }}
          onKeyDown={(event) => {
            const stepSeconds = KEY_STEPS_SECONDS[event.key];
            if (!stepSeconds) return;
            event.preventDefault();
            event.stopPropagation();
            moveTo(seconds + stepSeconds);
          }}
        >
          <span>{timeText(recording, seconds)}</span>
        </div>
      )
    );
  };
  return <>{nights.flatMap((_, index) => [handle(index, 'startSeconds'), handle(index, 'endSeconds')])}</>;
}
