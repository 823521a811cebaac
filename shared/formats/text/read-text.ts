import { InputError } from '../../core/errors.ts';
import { checkSize, LIMITS } from '../limits.ts';
import type { Contents } from '../recording.ts';
import type { ReadContext, StudyFile } from '../study-file.ts';
import { chooseEncoding, DEFAULT_CODE_PAGE, evidentEncoding } from './decode.ts';
import { separatorOfOneLine } from './delimiter.ts';
import { type Column, findLayout, type TextLayout } from './layout/layout.ts';
import { looksLikePolarHrm, readPolarHrm } from './devices/polar-hrm.ts';
import { readBeatTimes, readIntervals } from './beats/read-listed.ts';
import { readSampled } from './read-sampled.ts';
import { TextSource } from './source.ts';
import { interpretColumns } from './layout/unlabelled.ts';
import { looksLikeViatom, readViatom } from './devices/viatom.ts';

/** Text that is no table. */
const OWN_LAYOUTS = [
  { matches: looksLikePolarHrm, read: readPolarHrm },
  { matches: looksLikeViatom, read: readViatom },
];
// UTF-8 is among them for a file with a stray byte.
const CODE_PAGES = [
  DEFAULT_CODE_PAGE,
  'utf-8',
  'windows-1251',
  'windows-1250',
  'shift_jis',
  'gbk',
  'euc-kr',
  'macintosh',
];
const CODE_PAGE_WARNING =
  'The header is not in UTF-8, and its code page was guessed. If a label is garbled, give --encoding (encoding in study.json).';

export async function readText(file: StudyFile, context: ReadContext): Promise<Contents> {
  checkSize(file.sizeBytes, LIMITS.textBytes, 'a text file');
  const head = await file.head();
  const isOpen = evidentEncoding(head) === null && context.options.encoding === undefined;
  const whole = isOpen
    ? await underBestCodePage(file)
    : new TextSource(file, chooseEncoding(head, context.options.encoding));
  const preview = await whole.preview();
  const own = OWN_LAYOUTS.find(({ matches }) => matches(preview));
  if (own) return own.read(whole, context);

  const separator = separatorOfOneLine(preview);
  const source = separator ? whole.brokenAt(separator) : whole;
  const layout = findLayout(separator ? await source.preview() : preview);
  checkNotSplit(layout);
  const contents = await readTable(source, layout, context, isOpen);
  const isGarbled = ({ label, meaning }: Column): boolean => meaning === 'unknown' && /\P{ASCII}/u.test(label);
  if (isOpen && layout.columns.some(isGarbled)) contents.warnings.push(CODE_PAGE_WARNING);
  const startSeconds =
    contents.startClockSeconds ?? contents.possibleStartsSeconds?.toSorted((one, other) => one - other)[0];
  return { ...contents, ageYears: layout.preamble.ageYears(startSeconds ?? null) };
}

async function readTable(
  source: TextSource,
  layout: TextLayout,
  context: ReadContext,
  isOpen: boolean,
): Promise<Contents> {
  if (layout.columns.some(({ meaning }) => ['signal', 'interval', 'beatTime'].includes(meaning)))
    return readColumns(source, layout, context);
  try {
    return await readColumns(source, { ...layout, columns: interpretColumns(layout, context.options) }, context);
  } catch (error) {
    if (
      !(error instanceof InputError) ||
      error.code === 'over-limit' ||
      !(layout.hasHeader || layout.columns.length > 1)
    )
      throw error;
    // A table of something else, such as a scoring, which a zip may hold beside the recording.
    const encodingHint = isOpen ? ' If the header is in another code page, give --encoding.' : '';
    throw new InputError(
      'unknown-format',
      `No column is headed as ECG, SpO2, airflow, RR or beat_time_s. ${error.message}${encodingHint}`,
      { cause: error },
    );
  }
}

/** A spreadsheet cuts Apple's `-180,596` in two, and leaves `Lead,Lead I` looking like their header. */
function checkNotSplit({ columns: [first, second] }: TextLayout): void {
  if (second?.content !== 'number' || first.content !== 'number' || second.label !== `${first.label} I`) return;
  throw new InputError(
    'damaged',
    'Its samples were cut in two at their decimal commas, as a spreadsheet does. Send the file as it was exported.',
  );
}

async function readColumns(source: TextSource, layout: TextLayout, context: ReadContext): Promise<Contents> {
  const numeric = layout.columns.filter(({ content }) => content === 'number');
  const hasSignal = layout.columns.some(({ meaning }) => meaning === 'signal');
  const beatTimes = numeric.find(({ meaning }) => meaning === 'beatTime');
  if (beatTimes) {
    const unread = layout.columns.filter(({ meaning }) => meaning === 'signal');
    return notingUnread(unread, await readBeatTimes(source, layout, beatTimes, context));
  }
  // Beside SpO2, "RR" is the respiratory rate.
  const intervals = numeric.find(({ meaning }) => meaning === 'interval');
  if (intervals && !hasSignal) return readIntervals(source, layout, intervals, context);
  const signals = layout.columns.filter(
    ({ meaning, content, label }) =>
      meaning === 'signal' ||
      (meaning === 'pulse' && content === 'empty') ||
      (content === 'number' && meaning !== 'time' && meaning !== 'skipped' && label !== ''),
  );
  if (signals.length === 0) {
    const empty = layout.columns.find(({ meaning }) => meaning === 'interval' || meaning === 'beatTime');
    throw new InputError(
      'unknown-format',
      empty ? `The column "${empty.label}" holds no numbers.` : 'It has no column of samples.',
    );
  }
  const isHeartbeats = intervals?.unit === 'ms' && !signals.some(({ role }) => role.kind === 'ecg');
  return notingUnread(isHeartbeats ? [intervals] : [], await readSampled(source, layout, signals, context));
}

function notingUnread(columns: Column[], contents: Contents): Contents {
  const warnings = columns.map(
    ({ label }) => `The column "${label}" was not used: send heartbeats and other signals in separate files.`,
  );
  return { ...contents, warnings: [...contents.warnings, ...warnings] };
}

/** Numbers read alike in every code page, so the one under which most of the header makes sense will do. */
async function underBestCodePage(file: StudyFile): Promise<TextSource> {
  let best = { source: new TextSource(file, DEFAULT_CODE_PAGE), knownCount: 0 };
  for (const codePage of CODE_PAGES) {
    const source = new TextSource(file, codePage);
    const knownCount = countKnownNames((await source.preview()).slice(0, 8192).replace(/[^\r\n]*$/, ''));
    if (knownCount > best.knownCount) best = { source, knownCount };
  }
  return best.source;
}

function countKnownNames(preview: string): number {
  try {
    const { columns, preamble } = findLayout(preview);
    const known = columns.filter(({ meaning }) => meaning !== 'unknown');
    return (
      known.length +
      known.filter(({ unit }) => /^(uV|mV|m?s)$/.test(unit)).length +
      (preamble.unit ? 1 : 0) +
      (preamble.sampleRateHz ? 1 : 0)
    );
  } catch (error) {
    if (error instanceof InputError) return 0;
    throw error;
  }
}
