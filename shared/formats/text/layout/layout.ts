import { InputError } from '../../../core/errors.ts';
import { isUnnamed } from '../../labels.ts';
import { type ColumnName, isPlainLabel, knownUnit, nameColumn } from './column-names.ts';
import { possibleDelimiters, showsDecimalComma, tooManyCells } from '../delimiter.ts';
import { type DecimalMark, decimalMarkOf, isMissing, parseNumber } from '../numbers.ts';
import { type Preamble, readPreamble } from './preamble.ts';
import { type Delimiter, RowScanner } from '../rows.ts';
import { parseStamp } from '../time/stamps.ts';

const MOST_PREVIEW_ROWS = 6000;
const TYPED_ROWS = 60;
/** So many rows of data in a row are no title. */
const RUN_ROWS = 3;

type Content = 'number' | 'clock' | 'date' | 'text' | 'empty';

export interface Column extends ColumnName {
  index: number;
  content: Content;
  decimalMark: DecimalMark;
  /** Its numbers in the first rows; NaN where there is none. */
  preview: number[];
}

/** How a table of numbers is laid out, as its first rows show. */
export interface TextLayout {
  delimiter: Delimiter;
  hasHeader: boolean;
  firstDataLine: number;
  columns: Column[];
  preamble: Preamble;
}

interface PreviewRow {
  line: number;
  cells: string[];
  isComment: boolean;
}

export function findLayout(text: string): TextLayout {
  const [delimiter, alternative] = possibleDelimiters(text);
  const layout = layoutWith(text, delimiter);
  if (
    alternative === undefined ||
    layout.columns.some(({ meaning, index }) => meaning === 'time' && index === 0 && layout.columns.length > 1)
  )
    return layout;
  const single = layoutWith(text, alternative);
  // Apple's `Lead,Lead I` and `Unit,µV` look just like the header of two columns.
  const hasKeyLines = single.preamble.sampleRateHz !== null && single.preamble.unit !== '';
  if (layout.hasHeader && layout.columns.length > 1 && !hasKeyLines) return layout;
  if (single.hasHeader || single.preamble.sampleRateHz !== null || showsDecimalComma(text)) return single;
  throw new InputError(
    'unknown-format',
    'No column has a known name, so its lines may each be one number with a decimal comma, or two numbers. If it is a recording, give it a header line such as "ecg" or "time_s,spo2".',
  );
}

function layoutWith(text: string, delimiter: Delimiter): TextLayout {
  const rows: PreviewRow[] = [];
  new RowScanner(delimiter).feed(Buffer.from(text), true, (row) => {
    if (rows.length < MOST_PREVIEW_ROWS) rows.push({ line: row.line, cells: row.texts(), isComment: row.isComment });
  });
  const contents = contentsOf(rows.filter(({ isComment }) => !isComment));
  const isData = ({ cells, isComment }: PreviewRow): boolean => !isComment && fitsContents(cells, contents);
  const runIndex = rows.findIndex((row, index) => isData(row) && rows.slice(index + 1, index + RUN_ROWS).every(isData));
  const dataIndex =
    runIndex >= 0
      ? runIndex
      : rows.findLastIndex((row, index) => isData(row) && !(index > 0 && isData(rows[index - 1])));
  if (dataIndex < 0) throw noTable();

  const header = findHeader(rows.slice(0, dataIndex), contents, delimiter);
  const firstDataLine = header ? header.lastLine + 1 : rows[dataIndex].line;
  const body = rows.filter((row) => row.line >= firstDataLine && !row.isComment);
  // A letter has numbers in it too.
  if (!header && body.slice(0, 100).filter(isData).length < (contents.includes('text') ? 20 : RUN_ROWS))
    throw noTable();
  const columns = Array.from({ length: Math.max(contents.length, header?.names.length ?? 0) }, (_, index) => {
    const cells = body.map((row) => row.cells[index] ?? '');
    const content = contents[index] ?? 'empty';
    const name = header?.names[index] ?? { ...nameColumn(''), label: `column ${index + 1}` };
    const decimalMark = (content === 'number' ? decimalMarkOf(cells) : null) ?? (delimiter === ';' ? ',' : '.');
    const preview = content === 'number' ? cells.map((cell) => parseNumber(cell, decimalMark)) : [];
    // "sample" heads either the samples' numbers or their values.
    const holdsValues = /^samples?$/i.test(name.label) && preview.some((value, row) => value < preview[row - 1]);
    return { ...name, ...(holdsValues && { meaning: 'unknown' as const }), index, content, decimalMark, preview };
  });
  if (header && contents.length > header.width) {
    throw tooManyCells(
      body.find(({ cells }) => cells.slice(header.width).some(Boolean))?.line ?? firstDataLine,
      contents.length,
      header.width,
    );
  }
  const above = text.split(/\r\n?|\n/, firstDataLine - 1);
  return { delimiter, hasHeader: header !== null, firstDataLine, columns, preamble: readPreamble(above) };
}

function noTable(): InputError {
  return new InputError('unknown-format', 'It is text, but holds no table of samples or heartbeats.');
}

function contentOf(cell: string): Content {
  if (isMissing(cell)) return 'empty';
  if (!/\p{Nd}/u.test(cell)) return 'text';
  const stamp = /^-?\d{1,13}([.,]\d+)?$/.test(cell) ? null : parseStamp(cell);
  if (stamp) return stamp.seconds === null ? 'date' : 'clock';
  return Number.isNaN(parseNumber(cell)) ? 'text' : 'number';
}

/** What each column mostly holds, by rows that are spread over the preview and are mostly values. */
function contentsOf(rows: PreviewRow[]): Content[] {
  const stride = Math.ceil(rows.length / TYPED_ROWS);
  const typed = rows
    .filter((_, index) => (rows.length - 1 - index) % stride === 0)
    .map(({ cells }) => cells.map(contentOf));
  const valueCount = (row: Content[]): number =>
    row.filter((content) => content !== 'text' && content !== 'empty').length;
  const startingWithValue = typed.filter(
    (row) => valueCount(row) > 0 && row.find((content) => content !== 'empty') !== 'text',
  );
  const valued =
    startingWithValue.length * 4 >= typed.length ? startingWithValue : typed.filter((row) => valueCount(row) > 0);
  const contents = Array.from({ length: Math.max(0, ...valued.map((row) => row.length)) }, (_, column): Content => {
    const count = (content: Content): number => valued.filter((row) => row[column] === content).length;
    if (valued.filter((row) => column < row.length).length * 2 < valued.length) return 'empty';
    const [most] = (['clock', 'number', 'date', 'text'] as const).toSorted((one, other) => count(other) - count(one));
    return count(most) > 0 ? most : 'empty';
  });
  return contents.slice(0, contents.findLastIndex((content) => content !== 'empty') + 1);
}

function fitsContents(cells: string[], contents: Content[]): boolean {
  let valueCount = 0;
  for (const [column, expected] of contents.entries()) {
    if (expected === 'text' || expected === 'empty') continue;
    const content = contentOf(cells[column] ?? '');
    if (content === expected) valueCount++;
    else if (content !== 'empty') return false;
  }
  return valueCount > 0 || (contents.length > 0 && cells.length === contents.length && cells.every(isMissing));
}

/** The last row above the data that names a known column. Any other may be a title, and so hold a patient's name. */
function findHeader(
  above: PreviewRow[],
  contents: Content[],
  delimiter: Delimiter,
): { names: ColumnName[]; width: number; lastLine: number } | null {
  const filled = contents.filter((content) => content !== 'empty').length;
  for (let index = above.length - 1; index >= 0; index--) {
    const cells = headerCells(above[index], delimiter);
    const units = index + 1 < above.length ? unitCells(above[index + 1]) : null;
    if (
      unitCells(above[index]) &&
      index > 0 &&
      above[index - 1].cells.length === above[index].cells.length &&
      cells.length > 1
    ) {
      if (headerCells(above[index - 1], delimiter).some((cell) => nameColumn(cell).meaning !== 'unknown')) continue;
    }
    const width = cells.findLastIndex((cell) => cell !== '') + 1;
    if (cells.some((cell) => !['text', 'empty'].includes(contentOf(cell)))) continue;
    const names = cells.slice(0, width).map((cell, column) => nameColumn(cell, units?.[column]));
    const isKnown = names.some(
      ({ meaning }, column) => meaning !== 'unknown' && column < contents.length && contents[column] !== 'empty',
    );
    const isNumbered = index === above.length - 1 && width >= filled && names.every(({ label }) => isUnnamed(label));
    if (width === 0 || !(isKnown || isNumbered)) continue;
    const isTitle = width === 1 && !isPlainLabel(names[0].label);
    if (isTitle) {
      // A title, or a `key,value` line.
      if (filled > 1 || above[index].isComment || /[,;:=\t]/.test(cells[0]) || names[0].meaning === 'time') continue;
      names[0].label = { ecg: 'ECG', spo2: 'SpO2', airflow: 'Airflow', beats: 'beats', other: 'column 1' }[
        names[0].role.kind
      ];
    }
    if (width < filled && (width === 1 || above[index].isComment)) continue;
    return { names, width, lastLine: above[isTitle ? above.length - 1 : units ? index + 1 : index].line };
  }
  return null;
}

function headerCells({ cells, isComment }: PreviewRow, delimiter: Delimiter): string[] {
  // NumPy writes its header as a comment; a lone # names a column of row numbers.
  const texts =
    isComment && (cells[0] !== '#' || delimiter === ' ') ? [cells[0].replace(/^#+\s*/, ''), ...cells.slice(1)] : cells;
  return delimiter === ' ' ? (texts.join(' ').match(/[^\s([]+(\s*[([][^)\]]*[)\]])?|\S+/g) ?? []) : texts;
}

/** A second header row, as WFDB's rdsamp writes: `'seconds','mV'`. */
function unitCells({ cells }: PreviewRow): string[] | null {
  const units = cells.map((cell) => cell.replace(/^['([]+|[')\]]+$/g, '').replace(/^-$/, ''));
  const areUnits =
    units.some((unit) => knownUnit(unit) !== null) &&
    units.every((unit) => knownUnit(unit) !== null || /^[^\s\d]{0,5}$|^h+:m/.test(unit));
  return areUnits && !units.some((unit) => knownUnit(unit) === null && nameColumn(unit).meaning !== 'unknown')
    ? units
    : null;
}
