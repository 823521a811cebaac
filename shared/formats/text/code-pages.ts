import { decodeText, DEFAULT_CODE_PAGE } from './decode.ts';

/** Those that are tried when the bytes are no Unicode, the likeliest first. */
export const CODE_PAGES: readonly string[] = [
  DEFAULT_CODE_PAGE,
  'windows-1251',
  'windows-1250',
  'euc-kr',
  'shift_jis',
  'gbk',
  'macintosh',
];

const JUDGED_BYTES = 256 * 1024;
/** What text in the wrong code page has, and no language does. */
const GARBLED = [
  /[\ufffd\x80-\x9f\uff61-\uff9f\p{Co}]/gu,
  /[¡-¯±-´¶-¹»-¿×÷ƒ‚†‡ˆ‰‹›˜™˘˛˝ˇ˙](?=\p{L})(?<=[\p{L}\P{ASCII}].)|[¡-¯±-´¶-¹¼-¿×÷ƒ†‡ˆ‰˜]{2}|(?<=\p{L})[£¥¦¨¬¯°±³¹¼-¿ƒ]/gu,
  /[\u00c0-\u024f]{4}|(?<!\p{L})[\u00c0-\u024f]{3}(?!\p{L})/gu,
  /[a-z][\p{sc=Cyrillic}\p{sc=Han}\p{sc=Hangul}]|[\p{sc=Cyrillic}\p{sc=Han}\p{sc=Hangul}][a-z]|[A-Z]\p{sc=Cyrillic}/gu,
  /\p{Ll}(?!\p{ASCII})\p{Lu}|(?!\p{ASCII})\p{Ll}\p{Lu}|\p{Lu}{2}(?![\p{ASCII}ß])\p{Ll}|[ЂЃѓЉЊЌЋЏђљњќћџЎўЈјЅѕҐ]/gu,
];

/** Sorts the code pages by how much a text in each looks like language. Between the Latin ones that seldom decides. */
export function likelyCodePages(bytes: Uint8Array): string[] {
  const faults = new Map(
    CODE_PAGES.map((codePage) => {
      const text = decodeText(bytes.subarray(0, JUDGED_BYTES), codePage);
      // Korean is hardly ever written with Chinese characters, which is what Chinese becomes in its code page.
      const patterns = codePage === 'euc-kr' ? [...GARBLED, /\p{sc=Han}/gu] : GARBLED;
      return [codePage, patterns.reduce((sum, pattern) => sum + (text.match(pattern)?.length ?? 0), 0)];
    }),
  );
  return CODE_PAGES.toSorted((one, other) => Number(faults.get(one)) - Number(faults.get(other)));
}
