import { createHash } from 'node:crypto';
import { crc32 } from 'node:zlib';
import { range, zipOf } from '../support.ts';

// Writers made from the formats' specifications, or from what public parsers describe.

/** Records are [SpO2, pulse, the flag for no reading]. It starts at 22:30 on 14 March 2025. */
export function viatomRing(records, { version = 3, stepSeconds = 4 } = {}) {
  const header = Buffer.alloc(40);
  header.set([version, 0, 2025 & 255, 2025 >> 8, 3, 14, 22, 30, 0]);
  header.writeUInt32LE(40 + 5 * records.length, 9);
  header.writeUInt32LE(stepSeconds * records.length, 13);
  return Buffer.concat([header, ...records.map(([percent, pulse, flag = 0]) => Buffer.of(percent, pulse, flag, 7, 0))]);
}

export function viatomRingS(records) {
  const trailer = Buffer.alloc(48, 90).fill(Buffer.from('48125ada', 'hex'), 4, 8);
  return Buffer.concat([
    Buffer.from('01030000000000000400', 'hex'),
    ...records.map(([percent, pulse]) => Buffer.of(percent, pulse, 7)),
    trailer,
  ]);
}

function crc(bytes, bits, polynomial) {
  let sum = 0;
  for (const byte of bytes) {
    sum ^= byte << (bits - 8);
    for (let bit = 0; bit < 8; bit++) sum = ((sum << 1) ^ (sum >> (bits - 1) ? polynomial : 0)) & (2 ** bits - 1);
  }
  return sum;
}

/** A FLAC stream of verbatim or constant frames, of 16 samples each. */
export function flac(channels, bits = 16) {
  const [size, count] = [bits / 8, channels[0].length];
  const bytesOf = (value, write) => {
    const bytes = Buffer.alloc(size);
    bytes[write](value, 0, size);
    return bytes;
  };
  const info = Buffer.alloc(18);
  info.writeUInt32BE(0x00100010);
  info.writeBigUInt64BE(
    (96_000n << 44n) | (BigInt(channels.length - 1) << 41n) | (BigInt(bits - 1) << 36n) | BigInt(count),
    10,
  );
  const inTurn = range(count).flatMap((index) => channels.map((values) => bytesOf(values[index], 'writeIntLE')));
  const frames = range(Math.ceil(count / 16)).map((frame) => {
    const blocks = channels.map((values) => values.slice(16 * frame, 16 * frame + 16));
    const sizeCode = { 8: 1, 16: 4, 24: 6 }[bits];
    const header = Buffer.of(
      0xff,
      0xf8,
      0x6b,
      ((channels.length - 1) << 4) | (sizeCode << 1),
      frame,
      blocks[0].length - 1,
    );
    const subframes = blocks.flatMap((values) =>
      new Set(values).size === 1
        ? [Buffer.of(0), bytesOf(values[0], 'writeIntBE')]
        : [Buffer.of(2), ...values.map((value) => bytesOf(value, 'writeIntBE'))],
    );
    const body = Buffer.concat([header, Buffer.of(crc(header, 8, 7)), ...subframes]);
    const sum = crc(body, 16, 0x8005);
    return Buffer.concat([body, Buffer.of(sum >> 8, sum & 255)]);
  });
  const md5 = createHash('md5').update(Buffer.concat(inTurn)).digest();
  return Buffer.concat([Buffer.from('fLaC'), Buffer.of(0x80, 0, 0, 34), info, md5, ...frames]);
}

/** A zip of one text: `start`, then `line` again and again, by the long copy that only Deflate64 has. */
export function deflate64Zip(start, line, copyBytes, statedBytes = undefined) {
  const bits = [1, 1, 0];
  const put = (value, count) => bits.push(...range(count).map((bit) => (value >> bit) & 1));
  const putCode = (value, count) => bits.push(...range(count).map((bit) => (value >> (count - 1 - bit)) & 1));
  for (const byte of Buffer.from(start + line)) putCode(0x30 + byte, 8);
  putCode(0xc5, 8);
  put(copyBytes - 3, 16);
  putCode(line.length - 1, 5);
  putCode(0, 7);
  const packed = Buffer.from(
    range(Math.ceil(bits.length / 8)).map((at) =>
      bits.slice(8 * at, 8 * at + 8).reduce((byte, bit, place) => byte | (bit << place), 0),
    ),
  );
  const content = Buffer.from(start + line.repeat(1 + copyBytes / line.length));
  const facts = Buffer.alloc(26);
  facts.set([21, 0, 0, 0, 9]);
  [crc32(content), packed.length, statedBytes ?? content.length, 5].forEach((value, index) =>
    facts.writeUInt32LE(value, 10 + 4 * index),
  );
  const local = Buffer.concat([Buffer.from('PK\x03\x04'), facts, Buffer.from('a.csv'), packed]);
  const central = Buffer.concat([Buffer.from('PK\x01\x02\x15\0'), facts, Buffer.alloc(14), Buffer.from('a.csv')]);
  const end = Buffer.alloc(22);
  end.write('PK\x05\x06\0\0\0\0\x01\0\x01');
  end.writeUInt32LE(central.length, 12);
  end.writeUInt32LE(local.length, 16);
  return Buffer.concat([local, central, end]);
}

/** A cell is a number, a text, `{ days }` shown as a date and time, `{ error }`, or null. */
export function workbookParts(sheets, { date1904 = false } = {}) {
  const texts = [];
  const cellXml = (cell, reference) => {
    if (cell === null) return '';
    if (typeof cell === 'string') return `<c r="${reference}" t="s"><v>${texts.push(cell) - 1}</v></c>`;
    const kind = cell.error ? ' t="e"' : cell.days === undefined ? '' : ' s="1"';
    return `<c r="${reference}"${kind}><v>${cell.error ?? cell.days ?? cell}</v></c>`;
  };
  const rowXml = (cells, row) =>
    `<row r="${row + 1}">${cells.map((cell, column) => cellXml(cell, `${'ABCDEFG'[column]}${row + 1}`)).join('')}</row>`;
  const names = Object.keys(sheets);
  const sheetParts = names.map((name, index) => [
    `xl/worksheets/sheet${index}.xml`,
    `<worksheet><sheetData>${sheets[name].map(rowXml).join('')}</sheetData></worksheet>`,
  ]);
  const targets = [
    ...names.map((_, index) => ['worksheet', `worksheets/sheet${index}.xml`]),
    ['styles', '/xl/styles.xml'],
    ['sharedStrings', 'sharedStrings.xml'],
  ];
  return {
    ...Object.fromEntries(sheetParts),
    'xl/workbook.xml': `<workbook><workbookPr date1904="${date1904}"/><sheets>${names.map((name, index) => `<sheet name="${name}" r:id="r${index}"/>`).join('')}</sheets></workbook>`,
    'xl/_rels/workbook.xml.rels': `<Relationships>${targets.map(([type, target], index) => `<Relationship Id="r${index}" Type="relationships/${type}" Target="${target}"/>`).join('')}</Relationships>`,
    'xl/styles.xml': '<styleSheet><cellXfs><xf numFmtId="0"/><xf numFmtId="22"/></cellXfs></styleSheet>',
    'xl/sharedStrings.xml': `<sst>${texts.map((text) => `<si><t>${text}</t></si>`).join('')}</sst>`,
  };
}

export const workbook = (sheets, options = {}) => zipOf(workbookParts(sheets, options));
