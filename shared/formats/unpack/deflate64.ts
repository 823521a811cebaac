import { configure, type Entry, Reader, ZipReader } from '@zip.js/zip.js/lib/zip-core.js';
import { InputError } from '../../core/errors.ts';
import { MIB } from '../limits.ts';
import type { StudyFile } from '../study-file.ts';

const FETCH_BYTES = 4 * MIB;
/** The library inflates a piece at one go, and a piece can grow some 20,000 times. */
const PIECE_BYTES = 8192;

/** Hands over the content of the member at this place in the zip's directory. */
export type Inflate64 = (index: number, take: (bytes: Uint8Array) => Promise<void>) => Promise<void>;

/** Serves the library's many small reads from a few large ones. */
class BlockReader extends Reader<StudyFile> {
  readonly #fetch: StudyFile['read'];
  #block: { offsetBytes: number; bytes: Buffer } = { offsetBytes: 0, bytes: Buffer.alloc(0) };

  constructor(file: StudyFile, fetch: StudyFile['read']) {
    super(file);
    this.size = file.sizeBytes;
    this.#fetch = fetch;
  }

  override async readUint8Array(offsetBytes: number, lengthBytes: number): Promise<Uint8Array> {
    let block = this.#block;
    const endBytes = Math.min(this.size, offsetBytes + lengthBytes);
    if (offsetBytes < block.offsetBytes || endBytes > block.offsetBytes + block.bytes.length)
      this.#block = block = { offsetBytes, bytes: await this.#fetch(offsetBytes, Math.max(lengthBytes, FETCH_BYTES)) };
    return new Uint8Array(block.bytes.subarray(offsetBytes - block.offsetBytes, endBytes - block.offsetBytes));
  }
}

/** Makes an inflater for Deflate64, which Windows chooses for a large zip and which Node's zlib lacks. */
export function inflater64(zip: StudyFile): Inflate64 {
  configure({ useWebWorkers: false, chunkSize: PIECE_BYTES });
  // A failure of the store or of the taker is no fault of the zip, and must come out as it went in.
  let failure: { error: unknown } | undefined;
  const noted = (error: unknown): never => {
    failure ??= { error };
    throw error;
  };
  const reader = new ZipReader(new BlockReader(zip, (...range) => zip.read(...range).catch(noted)));
  let entries: Entry[] | undefined;
  return async (index, take) => {
    let [held, heldBytes]: [Uint8Array[], number] = [[], 0];
    const flush = async (): Promise<void> => {
      await take(Buffer.concat(held)).catch(noted);
      [held, heldBytes] = [[], 0];
    };
    const write = async (bytes: Uint8Array): Promise<void> => {
      held.push(bytes);
      if ((heldBytes += bytes.length) >= MIB) await flush();
    };
    try {
      const entry = (entries ??= await reader.getEntries())[index];
      if (!entry.directory) await entry.getData(new WritableStream({ write }));
      await flush();
    } catch (cause) {
      if (failure) throw failure.error;
      throw new InputError('damaged', 'The compressed data is damaged. Copy the file again.', { cause });
    }
  };
}
