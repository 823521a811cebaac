import type { DynamoDBClient } from '@aws-sdk/client-dynamodb';
import { InputError } from '../../core/errors.ts';
import { ProviderItems } from './provider-items.ts';
import { superseded } from '../workflow/step-errors.ts';
import { type Erasure, ITEM_SCHEMA_VERSION, type MailRef, type Study } from './study.ts';
import { providerOf, type RunRef } from './study-id.ts';
import { type Change, fromItem, type IndexQuery, type ItemKey, TableItems, type Values } from './table-items.ts';

export const INDEXES = { byTime: 'by-time', open: 'open', worklist: 'worklist' } as const;
/** After the table's own name, this begins the name of a restored table that the operator's role may read. */
export const RESTORED_SUFFIX = '-restored';

/**
 * A study can have small companion items, each kind in a partition of its own: its patient reference, for the search,
 * and a note to the sweeper that it was signed. Their keys follow from the study's id, so erasing always finds them.
 */
export const COMPANION_KINDS = ['reference', 'signing'] as const;
type CompanionKind = (typeof COMPANION_KINDS)[number];

/** A range is a stretch of one partition of the worklist's index, with both its ends. */
export interface WorklistRange {
  worklist: string;
  from: string;
  to: string;
  /** References are read in their order, and studies newest first. */
  ofReferences: boolean;
}

export interface WorklistPlace {
  worklist: string;
  worklistOrder: string;
  studyId: string;
}

/** Gives the condition that nobody has signed the study since it was read. */
export function unchangedSince({ signatures }: Study): { condition: string; values: Values } {
  return signatures
    ? { condition: 'size(#signatures) = :signatureCount', values: { signatureCount: signatures.length } }
    : { condition: 'attribute_not_exists(#signatures)', values: {} };
}

/**
 * Reads and writes the study table. The provider is the partition key, which confines a provider's role to its own
 * items.
 */
export class StudyTable {
  readonly items: TableItems;
  readonly providers: ProviderItems;

  constructor(client: DynamoDBClient, name: string) {
    this.items = new TableItems(client, name);
    this.providers = new ProviderItems(this.items);
  }

  /** Gives whatever holds the study's key, even the marker of an erasure that is over. */
  getStored(studyId: string): Promise<Study | Erasure | null> {
    return this.items.read(keyOf(studyId));
  }

  /** Gives the study, or its erasure while that is under way. */
  async getItem(studyId: string): Promise<Study | Erasure | null> {
    const item = await this.getStored(studyId);
    return item?.status === 'erasing' && item.erasedAt ? null : item;
  }

  async get(studyId: string): Promise<Study | null> {
    const item = await this.getItem(studyId);
    return item?.status === 'erasing' ? null : item;
  }

  /** Gives a study that a user names, or says that there is none. */
  async require(studyId: string): Promise<Study> {
    const study = await this.get(studyId);
    if (!study)
      throw new InputError(
        'not-found',
        `There is no study ${studyId} in this stack. A new upload takes a few seconds to appear.`,
      );
    return study;
  }

  /** Gives the study, as long as `ref` is its latest run. */
  async current(ref: RunRef): Promise<Study> {
    const study = await this.get(ref.studyId);
    if (study?.run !== ref.run) throw superseded();
    return study;
  }

  /** Writes a whole item if the condition holds, and says whether it did. */
  put(item: Study | Erasure | Values, condition: string, values?: Values): Promise<boolean> {
    return this.items.put(item, { condition, values });
  }

  /** Updates the study if `ref` is its latest run and the condition holds. It gives null when it did not. */
  async update(ref: RunRef, change: Change): Promise<Study | null> {
    const condition = change.condition ? `#run = :run AND (${change.condition})` : '#run = :run';
    const values = { ...change.values, run: ref.run };
    const item = await this.items.update(keyOf(ref.studyId), { ...change, condition, values }, 'ALL_NEW');
    return item && fromItem<Study>(item);
  }

  /** Updates the study only while `ref` is also its latest round of mails. */
  updateMailing(ref: MailRef, { update, condition, values }: Change): Promise<Study | null> {
    const { resendCount } = ref;
    const isSameRound = resendCount ? '#resendCount = :resendCount' : 'attribute_not_exists(#resendCount)';
    return this.update(ref, {
      update,
      condition: condition ? `${isSameRound} AND (${condition})` : isSameRound,
      values: { ...values, ...(resendCount ? { resendCount } : {}) },
    });
  }

  delete(studyId: string): Promise<void> {
    return this.items.delete(keyOf(studyId));
  }

  /** Lists a provider's latest studies, newest first. */
  async list(provider: string, limit: number): Promise<Study[]> {
    const items = await this.items.query({ ...newestFirst(provider), limit });
    return items.map((item) => fromItem<Study>(item));
  }

  /** Goes through all of a provider's studies, newest first. */
  async *pagesOf(provider: string): AsyncGenerator<Study[]> {
    let startKey: Values | undefined;
    do {
      const page = await this.items.page(newestFirst(provider), startKey);
      yield page.items.map((item) => fromItem<Study>(item));
      startKey = page.lastKey;
    } while (startKey);
  }

  /** Reads on from a place in the worklist. The entry of a reference names its study, and does not hold it. */
  async worklistPage(
    { worklist, from, to, ofReferences }: WorklistRange,
    limit: number,
    after?: WorklistPlace,
  ): Promise<{ entries: { place: WorklistPlace; study?: Study }[]; hasMore: boolean }> {
    const condition = '#worklist = :worklist AND #worklistOrder BETWEEN :from AND :to';
    const startKey = after && { ...after, ...keyOf(after.studyId, ofReferences ? 'reference' : undefined) };
    const query = { index: INDEXES.worklist, condition, values: { worklist, from, to }, limit, forward: ofReferences };
    const { items, lastKey } = await this.items.page(query, startKey);
    const entries = items.map((item) => ({
      place: { worklist, worklistOrder: String(item.worklistOrder), studyId: String(item.studyId) },
      study: ofReferences ? undefined : fromItem<Study>(item),
    }));
    return { entries, hasMore: lastKey !== undefined };
  }

  async putCompanion(kind: CompanionKind, studyId: string, fields: Values): Promise<void> {
    const values = { schemaVersion: ITEM_SCHEMA_VERSION, ...fields };
    const update = `SET ${Object.keys(values)
      .map((name) => `#${name} = :${name}`)
      .join(', ')}`;
    await this.items.update(keyOf(studyId, kind), { update, values });
  }

  /** Deletes a study's companion item. With `dueByIso`, an item whose check has since been put off stays. */
  deleteCompanion(kind: CompanionKind, studyId: string, dueByIso?: string): Promise<void> {
    const ifDue = dueByIso ? { condition: '#checkAfter <= :now', values: { now: dueByIso } } : {};
    return this.items.delete(keyOf(studyId, kind), ifDue);
  }

  /** Gives the study that is next in the line of those that wait behind a daily limit. */
  async nextWaiting(afterPlace: string): Promise<{ studyId: string; place: string } | undefined> {
    const values = { open: 'waiting', afterPlace };
    const condition = '#open = :open AND #checkAfter > :afterPlace';
    const [item] = await this.items.query({ index: INDEXES.open, condition, values, limit: 1, forward: true });
    return item && { studyId: String(item.studyId), place: String(item.checkAfter) };
  }

  /** Lists the ids of open studies and erasures, or of signed studies, whose check is due, the longest due first. */
  async due(nowIso: string, limit: number, open: 'open' | 'signing' = 'open'): Promise<string[]> {
    const values = { open, now: nowIso };
    const condition = '#open = :open AND #checkAfter <= :now';
    const items = await this.items.query({ index: INDEXES.open, condition, values, limit, forward: true });
    return items.map(({ studyId }) => String(studyId));
  }
}

function newestFirst(provider: string): IndexQuery {
  return { index: INDEXES.byTime, condition: '#provider = :provider', values: { provider }, forward: false };
}

function keyOf(studyId: string, companion?: CompanionKind): ItemKey {
  const provider = providerOf(studyId);
  return { provider: companion ? `${provider}#${companion}` : provider, studyId };
}
