export function isGzip(head: Buffer): boolean {
  return head[0] === 0x1f && head[1] === 0x8b && head[2] === 8;
}

/** A member's header, the end record of an empty zip, or the mark of a split one. */
export function isZip(head: Buffer): boolean {
  return ['504b0304', '504b0506', '504b0708'].includes(head.toString('hex', 0, 4));
}

export const WORKBOOK_NAME: RegExp = /\.xls[xm]$/i;
