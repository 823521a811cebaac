import type { VNode } from 'preact';
import { call } from '../api.ts';
import { sizeText } from '../format.ts';
import { Loading, Problem, UserText } from '../parts/basics.tsx';
import { FibrillationNote, OutcomeTag, StateTag } from '../parts/status.tsx';
import { Link } from '../router.tsx';
import { useLoaded } from '../use-loaded.ts';
import { dropTransfer, isUnderWay, type Order, startTransfer, type Transfer } from './transfers.ts';

const REFRESH_MS = 2000;

/** Follows one study from its first byte to its outcome. `onEdit` puts it back into the form. */
export function TransferRow({ transfer, onEdit }: { transfer: Transfer; onEdit(order: Order): void }): VNode {
  const { order, state, sentBytes, sizeBytes, studyId, reason } = transfer;
  const edit = (): void => {
    void dropTransfer(transfer, { discards: false });
    onEdit(order);
  };
  const retry = (): void => {
    void dropTransfer(transfer, { discards: false });
    startTransfer(order);
  };
  const editButton = (
    <button type="button" onClick={edit}>
      Change and send again
    </button>
  );
  return (
    <li class="transfer">
      <div class="line">
        <p class="grow">
          <strong>
            <UserText text={order.details.patientReference ?? 'No reference'} />
          </strong>
          <small>
            <UserText text={order.files.map(({ name }) => name).join(', ')} />
          </small>
        </p>
        {state !== 'sent' && (
          <button type="button" class="quiet" onClick={() => void dropTransfer(transfer, { discards: true })}>
            Cancel
          </button>
        )}
      </div>
      {isUnderWay(transfer) && (
        <>
          <progress max={sizeBytes} value={sentBytes} aria-label="Sent so far" />
          <small>
            {sizeText(sentBytes)} of {sizeText(sizeBytes)}
          </small>
        </>
      )}
      {state === 'waiting' && <Loading>The connection was lost. The upload goes on from here when it is back.</Loading>}
      {reason && (
        <>
          <Problem reason={reason} onRetry={retry}>
            Not sent.
          </Problem>
          {editButton}
        </>
      )}
      {studyId && <Arrived studyId={studyId} editButton={editButton} />}
    </li>
  );
}

function Arrived({ studyId, editButton }: { studyId: string; editButton: VNode }): VNode {
  const { value: study, error } = useLoaded(
    (signal) => call('get', '/api/studies/{studyId}', { params: { studyId }, signal }),
    [studyId],
    {
      refreshMs: ({ state }) => (state === 'running' ? REFRESH_MS : undefined),
    },
  );
  return (
    <>
      <div class="line" role="status">
        {study ? <StateTag study={study} /> : <span class="state">Sent</span>}
        {study?.outcome && <OutcomeTag outcome={study.outcome} />}
        {study && <FibrillationNote study={study} />}
        <span class="grow" />
        <Link to={`/studies/${studyId}`}>Open the study</Link>
      </div>
      {error && <Problem reason={error.message}>It was sent, but its status is not known.</Problem>}
      {study?.failure && <Problem reason={study.failure.reason} />}
      {study?.failure?.fault === 'input' && editButton}
    </>
  );
}
