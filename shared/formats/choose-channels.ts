import { InputError } from '../core/errors.ts';
import { foldLabel, isUnnamed, isVoltage } from './labels.ts';
import type { Channel, ChannelKind, EffortSite, Recording } from './recording.ts';

const MOST_LEADS = 12;
const MOST_LISTED_LABELS = 24;
const LOWEST_ECG_RATE_HZ = 50;
/** A desaturation lasts some tens of seconds; slower sampling would miss it, and reassure wrongly. */
const LONGEST_SPO2_STEP_SECONDS = 12;
/** Leads with a tall R wave in most people. */
const PREFERRED_LEADS = /^(ecg)?(lead|ml)?(ii|v5)$/;
const OPTIONS = {
  ecg: '--channel (channels.ecg in study.json)',
  spo2: '--spo2-channel (channels.spo2 in study.json)',
  airflow: '--airflow-channel (channels.airflow in study.json)',
  chest: '--chest-channel (channels.chest in study.json)',
  abdomen: '--abdomen-channel (channels.abdomen in study.json)',
};
const EFFORT_SITES: EffortSite[] = ['chest', 'abdomen'];

/** Labels, or `#3` for the third channel that `inspect` lists. */
export interface NamedChannels {
  ecg?: readonly string[];
  spo2?: string;
  airflow?: string;
  chest?: string;
  abdomen?: string;
}

export interface Chosen {
  recording: Recording;
  channel: Channel;
}

export interface ChosenChannels {
  /** The most promising lead first. */
  ecg: Chosen[];
  beats: Chosen | null;
  spo2: Chosen | null;
  /** One for each file that has SpO2. */
  allSpo2: Chosen[];
  airflow: Chosen | null;
  /** At most one belt for each site, the chest first, and none without airflow. Each channel has its `effortSite`. */
  effort: Chosen[];
  warnings: string[];
}

/** What the user names outranks what labels say. Throws if nothing can be screened. */
export function chooseChannels(recordings: readonly Recording[], named: NamedChannels = {}): ChosenChannels {
  const all = recordings.flatMap((recording) => recording.channels.map((channel) => ({ recording, channel })));
  const namedLeads = [...new Set((named.ecg ?? []).map((label) => findOne(all, label, OPTIONS.ecg)))];
  const namedSpo2 = named.spo2 === undefined ? [] : findNamed(all.filter(isSampled), named.spo2, OPTIONS.spo2, all);
  const namedAirflow =
    named.airflow === undefined ? null : findOne(all.filter(isSampled), named.airflow, OPTIONS.airflow, all);
  const namedBelts = EFFORT_SITES.map((site) =>
    named[site] === undefined ? null : findOne(all.filter(isSampled), named[site], OPTIONS[site], all),
  );
  const taken = [...namedLeads, ...namedSpo2, namedAirflow, ...namedBelts];
  const free = all.filter((one) => !taken.includes(one));
  const ofKind = (kind: ChannelKind): Chosen[] => free.filter(({ channel }) => channel.kind === kind);
  const warnings: string[] = [];

  const lists = namedLeads.length > 0 ? namedLeads.filter((one) => !isSampled(one)) : ofKind('beats');
  const ecg =
    namedLeads.length > 0
      ? namedLeads.filter(isSampled)
      : chooseLeads(ofKind('ecg'), lists.length > 0 ? [] : ofKind('other'), warnings);
  checkOneRecording(ecg.length > 0 ? ecg : lists, ecg.length > 0 ? 'an ECG' : 'heartbeats');
  const allSpo2 = chooseOximeters(namedSpo2.length > 0 ? namedSpo2 : ofKind('spo2'), warnings);
  const airflow =
    namedAirflow ??
    ofKind('airflow')
      .toSorted((one, other) => airflowRank(one) - airflowRank(other))
      .at(0) ??
    null;
  if (airflow?.channel.isPapFlow) {
    warnings.push(
      `"${airflow.channel.label}" is the flow of a PAP machine. If it was in use, the result describes treated breathing.`,
    );
  }

  const effort = airflow ? chooseBelts(namedBelts, free, airflow) : [];
  if (!airflow && namedBelts.some(Boolean)) warnings.push('The effort channels were not used, as there is no airflow.');

  const chosen = { ecg, beats: lists.at(0) ?? null, spo2: allSpo2.at(0) ?? null, allSpo2, airflow, effort, warnings };
  const used = [...ecg, ...lists, ...allSpo2, ...(airflow ? [airflow] : []), ...effort];
  if (used.length === 0) throw nothingUsable(all, warnings);
  for (const recording of recordings) {
    if (used.some((one) => one.recording === recording) || recording.channels.length === 0) continue;
    warnings.push(
      `Nothing of ${recording.fileName} was used. ${listLabels(
        all.filter((one) => one.recording === recording),
        all,
      )}`,
    );
  }
  return chosen;
}

function isSampled({ channel }: Chosen): boolean {
  return channel.sampleRateHz !== null;
}

function chooseLeads(labelled: Chosen[], others: Chosen[], warnings: string[]): Chosen[] {
  const isFastEnough = ({ channel }: Chosen): boolean => Number(channel.sampleRateHz) >= LOWEST_ECG_RATE_HZ;
  if (labelled.length === 0) {
    // Holters often just number their leads. Among named signals, a numbered one could be anything.
    const fast = others.filter(isFastEnough);
    const areNumbered = fast.every(
      ({ channel }) => isUnnamed(channel.label) && (isVoltage(channel.unit) || channel.unit === ''),
    );
    if (fast.length === 0 || fast.length > MOST_LEADS || !areNumbered) return [];
    const labels = fast.map(({ channel }) => `"${channel.label}"`).join(', ');
    warnings.push(
      `No channel is labelled as an ECG, so ${labels} ${fast.length > 1 ? 'were' : 'was'} taken for one. Name the ECG with ${OPTIONS.ecg}.`,
    );
    return fast;
  }
  const leads = labelled.some(isFastEnough) ? labelled.filter(isFastEnough) : labelled;
  const rank = ({ channel }: Chosen): number =>
    leads.length > 3 && PREFERRED_LEADS.test(foldLabel(channel.label)) ? 0 : 1;
  checkOneRecording(leads, 'an ECG');
  return leads.toSorted((one, other) => rank(one) - rank(other)).slice(0, MOST_LEADS);
}

/** Two files may be two nights or two people. They are one recording only if they are its leads, saved apart. */
function checkOneRecording(hearts: Chosen[], what: string): void {
  const [first] = hearts;
  const isOtherLead = ({ recording, channel }: Chosen): boolean =>
    channel.kind !== 'beats' &&
    foldLabel(channel.label) !== foldLabel(first.channel.label) &&
    recording.startClockSeconds === first.recording.startClockSeconds &&
    recording.durationSeconds === first.recording.durationSeconds;
  const stranger = hearts.find((one) => one.recording !== first.recording && !isOtherLead(one));
  if (!stranger) return;
  throw new InputError(
    'ambiguous',
    `Both ${first.recording.fileName} and ${stranger.recording.fileName} hold ${what}. Send each as a study of its own, or name one channel with ${OPTIONS.ecg}.`,
  );
}

function chooseOximeters(candidates: Chosen[], warnings: string[]): Chosen[] {
  const chosen: Chosen[] = [];
  for (const one of candidates) {
    if (chosen.some(({ recording }) => recording === one.recording)) continue;
    const stepSeconds = 1 / Number(one.channel.sampleRateHz);
    if (stepSeconds <= LONGEST_SPO2_STEP_SECONDS + 0.01) chosen.push(one);
    else
      warnings.push(
        `"${one.channel.label}" has one value every ${Math.round(stepSeconds)} s, too few to show desaturations, and was not used.`,
      );
  }
  return chosen;
}

/** Of several belts at a site, the fastest in the airflow's own file is taken. */
function chooseBelts(named: (Chosen | null)[], free: Chosen[], airflow: Chosen): Chosen[] {
  const isApart = ({ recording }: Chosen): number => Number(recording !== airflow.recording);
  return EFFORT_SITES.flatMap((effortSite, index) => {
    const labelled = free
      .filter(({ channel }) => channel.effortSite === effortSite)
      .sort(
        (one, other) =>
          isApart(one) - isApart(other) || Number(other.channel.sampleRateHz) - Number(one.channel.sampleRateHz),
      );
    const belt = named[index] ?? labelled.at(0);
    return belt ? [{ ...belt, channel: { ...belt.channel, effortSite } }] : [];
  });
}

/** The published airflow method was made for a thermistor. */
function airflowRank({ channel }: Chosen): number {
  return channel.isPapFlow ? 3 : ['thermistor', 'pressure', 'unknown'].indexOf(channel.airflowSensor ?? 'unknown');
}

function findNamed(candidates: Chosen[], label: string, option: string, all: Chosen[]): Chosen[] {
  const tests: ((one: Chosen) => boolean)[] = [
    ({ channel }) => channel.label === label,
    (one) => label.trim() === `#${all.indexOf(one) + 1}`,
    ({ channel }) => !label.startsWith('#') && foldLabel(channel.label) === foldLabel(label),
    ({ channel }) => foldLabel(channel.label + channel.unit) === foldLabel(label.replace(/[µμ]/, 'u')),
  ];
  const found = tests.map((test) => candidates.filter(test)).find((matches) => matches.length > 0);
  if (found) return found;
  throw new InputError('bad-option', `There is no channel "${label}" for ${option}. ${listLabels(candidates, all)}`);
}

function findOne(candidates: Chosen[], label: string, option: string, all: Chosen[] = candidates): Chosen {
  const found = findNamed(candidates, label, option, all);
  if (found.length === 1) return found[0];
  const numbers = found.map((one) => `#${all.indexOf(one) + 1}`).join(' or ');
  throw new InputError('ambiguous', `${found.length} channels are called "${label}". Give ${numbers} for ${option}.`);
}

function listLabels(listed: Chosen[], all: Chosen[]): string {
  if (listed.length === 0) return 'There are no signals.';
  const labels = listed
    .slice(0, MOST_LISTED_LABELS)
    .map((one) => (one.channel.label === '' ? `#${all.indexOf(one) + 1}` : `"${one.channel.label}"`));
  const more = listed.length > MOST_LISTED_LABELS ? ` and ${listed.length - MOST_LISTED_LABELS} more` : '';
  return `The channels are ${labels.join(', ')}${more}.`;
}

function nothingUsable(all: Chosen[], warnings: string[]): InputError {
  const reason =
    all.length === 0
      ? 'The file holds annotations only: no ECG, heartbeats, SpO2 or airflow.'
      : [
          'No usable ECG, heartbeats, SpO2 or airflow was found.',
          ...warnings,
          listLabels(all, all),
          `Name the ECG with ${OPTIONS.ecg}.`,
        ].join(' ');
  return new InputError('no-usable-signal', reason);
}
