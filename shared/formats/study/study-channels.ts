import type { FileStore } from '../../core/file-store.ts';
import {
  CHANNEL_OPTIONS,
  type Chosen,
  type ChosenChannels,
  chooseChannels,
  type NamedChannels,
} from '../choose-channels.ts';
import type { Channel, Recording } from '../recording.ts';
import { createSampleReader, type SampleReader } from '../samples.ts';
import { aboutFile } from '../study-file.ts';
import { fitToRole, isFlat, type NamedRole } from './channel-values.ts';
import { joinRecordings } from './join-recordings.ts';

/** Joins the files that follow on, chooses the channels to screen, and checks the values of those that the user named. */
export async function studyChannels(
  files: readonly Recording[],
  named: NamedChannels,
  store: FileStore,
): Promise<ChosenChannels> {
  const { recordings, numbers, warnings } = await joinRecordings(files, store);
  const reader = createSampleReader(store);
  const flat = named.airflow === undefined ? await flatAirflows(recordings, reader) : new Set<Channel>();
  const chosen = chooseChannels(recordings, named, { numbers, flat });
  const check = async (one: Chosen | null | undefined, role: NamedRole): Promise<void> => {
    if (!one || named[role] === undefined) return;
    const { channel, recording } = one;
    one.channel = await aboutFile(recording.fileName, () => fitToRole(channel, role, CHANNEL_OPTIONS[role], reader));
    if (one.channel !== channel)
      warnings.push(`"${channel.label}" is written as a fraction, and was converted to percent.`);
  };
  for (const lead of chosen.ecg) await check(lead, 'ecg');
  for (const oximeter of chosen.allSpo2) await check(oximeter, 'spo2');
  await check(chosen.airflow, 'airflow');
  for (const belt of chosen.effort) await check(belt, belt.channel.effortSite ?? 'chest');
  return { ...chosen, warnings: [...warnings, ...chosen.warnings] };
}

/** A montage may keep an input that was not in use, as SHHS has AIRFLOW beside NEW AIR. */
async function flatAirflows(recordings: Recording[], reader: SampleReader): Promise<Set<Channel>> {
  const airflows = recordings.flatMap(({ channels }) => channels).filter(({ kind }) => kind === 'airflow');
  const flat = new Set<Channel>();
  if (airflows.length > 1) for (const channel of airflows) if (await isFlat(channel, reader)) flat.add(channel);
  return flat;
}
