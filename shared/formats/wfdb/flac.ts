import { createHash } from 'node:crypto';
import { type FLACDecodedAudio, FLACDecoder } from '@wasm-audio-decoders/flac';
import { InputError } from '../../core/errors.ts';
import type { FileStore } from '../../core/file-store.ts';
import { type Extent, type StudyFile, writeWorkingFile } from '../study-file.ts';
import { ExpansionBudget } from '../unpack/inflate.ts';
import type { WfdbSignal } from './header.ts';

const STREAM_INFO_END = 42;
/** The library decodes a piece at one go, and a few bytes may stand for 65,535 equal samples. */
const PIECE_BYTES = 2048;

interface StreamInfo {
  channelCount: number;
  bits: number;
  /** Of each channel; 0 if unknown. */
  sampleCount: number;
  /** Of the samples; all zeros if unknown. */
  md5: string;
  framesAtBytes: number;
}

/** Decodes a signal file of format 508, 516 or 524 into a working file of WFDB frames, of int16 or for 524 int32. */
export async function decodeFlac(
  file: StudyFile,
  signals: WfdbSignal[],
  formatBits: number,
  store: FileStore,
): Promise<Extent> {
  const info = await readStreamInfo(file);
  const [{ samplesPerFrame, offsetBytes: skippedSamples }] = signals;
  if (
    info.channelCount !== signals.length ||
    info.bits > formatBits ||
    signals.some((one) => one.samplesPerFrame !== samplesPerFrame)
  )
    throw new InputError('damaged', 'Its FLAC stream does not have the signals that the WFDB header describes.');
  const Samples = formatBits > 16 ? Int32Array : Int16Array;
  const [budget, hash] = [new ExpansionBudget(file.sizeBytes), createHash('md5')];
  let [decodedCount, sizeBytes] = [0, 0];
  let left = new Int32Array();
  const id = await writeWorkingFile(store, async (write) => {
    for await (const audio of decodePieces(file, info.framesAtBytes)) {
      budget.spend(audio.samplesDecoded * signals.length * Samples.BYTES_PER_ELEMENT);
      const values = wholeNumbers(audio, info);
      hash.update(littleEndian(values, Math.ceil(info.bits / 8)));
      // For FLAC the header's offset counts samples.
      const kept = values.subarray(Math.max(0, skippedSamples - decodedCount) * signals.length);
      decodedCount += audio.samplesDecoded;
      const waiting = new Int32Array(left.length + kept.length);
      waiting.set(left);
      waiting.set(kept, left.length);
      const frames = new Samples(waiting.length - (waiting.length % (signals.length * samplesPerFrame)));
      regroup(waiting, frames, signals.length, samplesPerFrame);
      left = waiting.slice(frames.length);
      sizeBytes += frames.byteLength;
      await write(new Uint8Array(frames.buffer));
    }
    // The decoder passes over a damaged frame, which would move all later samples in time.
    const isMiscounted = info.sampleCount > 0 && decodedCount !== info.sampleCount;
    if (isMiscounted || (/[^0]/.test(info.md5) && hash.digest('hex') !== info.md5)) throw damaged();
  });
  return { id, offsetBytes: 0, sizeBytes };
}

async function readStreamInfo(file: StudyFile): Promise<StreamInfo> {
  const head = await file.read(0, STREAM_INFO_END);
  if (head.length < STREAM_INFO_END || head.toString('latin1', 0, 4) !== 'fLaC')
    throw new InputError('damaged', 'It is no FLAC stream, though the WFDB header says so.');
  let framesAtBytes = 4;
  for (let isLast = false, blockCount = 0; !isLast; blockCount++) {
    const block = await file.read(framesAtBytes, 4);
    if (block.length < 4 || blockCount > 100) throw damaged();
    isLast = block[0] >= 0x80;
    framesAtBytes += 4 + block.readUIntBE(1, 3);
  }
  return {
    channelCount: ((head[20] >> 1) & 7) + 1,
    bits: ((head.readUInt16BE(20) >> 4) & 31) + 1,
    sampleCount: head.readUIntBE(21, 5) % 2 ** 36,
    md5: head.toString('hex', 26, STREAM_INFO_END),
    framesAtBytes,
  };
}

async function* decodePieces(file: StudyFile, fromBytes: number): AsyncGenerator<FLACDecodedAudio> {
  const decoder = new FLACDecoder();
  await decoder.ready;
  const fail = (cause: unknown): never => {
    throw damaged(cause);
  };
  try {
    for await (const chunk of file.chunks(fromBytes)) {
      for (let at = 0; at < chunk.length; at += PIECE_BYTES) {
        const audio = await decoder.decode(chunk.subarray(at, at + PIECE_BYTES)).catch(fail);
        if (audio.samplesDecoded > 0) yield audio;
      }
    }
    const rest = await (async () => decoder.flush())().catch(fail);
    if (rest.samplesDecoded > 0) yield rest;
  } finally {
    decoder.free();
  }
}

/** The library gives each channel as a share of the largest value. These are the stored numbers, a channel at a time in turn. */
function wholeNumbers(
  { channelData, samplesDecoded, errors }: FLACDecodedAudio,
  { channelCount, bits }: StreamInfo,
): Int32Array {
  if (errors.length > 0 || channelData.length !== channelCount) throw damaged();
  const [values, largest] = [new Int32Array(samplesDecoded * channelCount), 2 ** (bits - 1) - 1];
  channelData.forEach((shares, channel) => {
    for (let index = 0; index < samplesDecoded; index++)
      values[index * channelCount + channel] = Math.round(shares[index] * largest);
  });
  return values;
}

function littleEndian(values: Int32Array, widthBytes: number): Uint8Array {
  const bytes = new Uint8Array(values.length * widthBytes);
  for (let index = 0; index < values.length; index++)
    for (let byte = 0; byte < widthBytes; byte++) bytes[index * widthBytes + byte] = values[index] >> (8 * byte);
  return bytes;
}

/** In a WFDB frame a signal's samples lie together. */
function regroup(values: Int32Array, frames: Int16Array | Int32Array, channelCount: number, width: number): void {
  for (let frameAt = 0; frameAt < frames.length; frameAt += channelCount * width)
    for (let channel = 0; channel < channelCount; channel++)
      for (let sample = 0; sample < width; sample++)
        frames[frameAt + channel * width + sample] = values[frameAt + sample * channelCount + channel];
}

function damaged(cause?: unknown): InputError {
  return new InputError('damaged', 'Its FLAC data is cut short or damaged. Copy it again.', { cause });
}
