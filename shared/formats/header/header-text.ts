import { isUtf8 } from 'node:buffer';

/** Text of no stated encoding: UTF-8 where it is valid, else Latin-1. Padding and control characters go. */
export function decodeField(bytes: Buffer): string {
  return bytes
    .toString(isUtf8(bytes) ? 'utf8' : 'latin1')
    .replace(/\p{Cc}/gu, ' ')
    .trim();
}

/** Stricter than `Number`, which takes an empty field for 0 and `0x10` for 16. */
export function strictNumber(text: string): number {
  const value = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i.test(text) ? Number(text) : NaN;
  return Number.isFinite(value) ? value : NaN;
}

export function plural(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}
