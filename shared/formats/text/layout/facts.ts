const LONGEST_LINE = 200;
const DEEPEST_JSON = 6;
/** A separator between facts is one that another `key=` or `key:` follows. */
const NEXT_FACT = /[,;|\t]\s*(?=\p{L}[\p{L} _()[\]]{0,30}[=:])|\s+(?=\p{L}[\p{L}_]{0,30}=)/u;

/** Rewrites the lines above a table with one fact to a line, however they were packed or commented out. */
export function factLines(lines: readonly string[]): string[] {
  const bare = lines.map((line) => line.replace(/^\s*(#+|%+|\/\/|[;*!]+(?= ))/, '').trim());
  const json = jsonIn(bare);
  const plain = bare
    .filter((line) => !(json && /[{}]|^"[^"]*":/.test(line)))
    .map((line) => line.slice(0, 4096))
    .flatMap((line) => (/^[^,;\t=:]*[=:]/.test(line) ? line.split(NEXT_FACT) : [line]));
  return [...plain, ...flattened(json, '', 0)].map((line) => spacedKey(line).slice(0, LONGEST_LINE));
}

/** Finds the JSON object that some lines hold, on one of them or spread over several. */
export function jsonIn(lines: readonly string[]): object | null {
  const text = lines.join('\n');
  const json = text.slice(text.indexOf('{'), text.lastIndexOf('}') + 1);
  // A spreadsheet quotes the cells that it cut the line into, and doubles their quotes.
  const unquoted = json.replace(/""|"/g, (quotes) => quotes.slice(1)).replace(/[;\t]/g, ',');
  // Python prints a dictionary with single quotes.
  const fromPython = json.replaceAll("'", '"').replace(/\b(True|False|None)\b/g, 'null');
  for (const spelling of [json, unquoted, fromPython]) {
    try {
      return JSON.parse(spelling) as object;
    } catch {
      // Braces in a title are no JSON.
    }
  }
  return null;
}

/** Gives the values, in order, of the facts whose key matches. */
export function valuesOf(lines: readonly string[], key: RegExp): string[] {
  return lines.flatMap((line) => {
    const [, name = '', value = ''] = /^\W*([^:=,;\t"]*)["\s]*[:=,;\t][\s:=,;"]*(.*[^\s,;"])/u.exec(line) ?? [];
    return value !== '' && key.test(name.trim()) ? [value] : [];
  });
}

function flattened(value: unknown, key: string, depth: number): string[] {
  if (value === null || depth > DEEPEST_JSON) return [];
  if (typeof value !== 'object') return [`${key}: ${String(value)}`];
  // A rate keeps its owner's name, since each sensor may have its own.
  const keyOf = (name: string): string =>
    key !== '' && /^(sampl\w*(rate|freq\w*)|s?rate|fs)(_?hz)?$/i.test(name) ? `${key}_sampling_rate` : name;
  if (!Array.isArray(value))
    return Object.entries(value).flatMap(([name, one]) => flattened(one, keyOf(name), depth + 1));
  if (value.every((one) => typeof one !== 'object')) return [`${key}: ${value.join(',')}`];
  // A list of channels, each with its name and unit, becomes a list of names and one of units.
  const fields = new Set(value.flatMap((one) => Object.keys(one ?? {})).slice(0, 20));
  return [...fields].flatMap((field) =>
    flattened(
      value.map((one) => one?.[field] ?? ''),
      /^(name|label)$/i.test(field) ? key : field,
      depth + 1,
    ),
  );
}

/** `sampleRateHz` and `sample_rate_hz` both become words. */
function spacedKey(line: string): string {
  return line.replace(/^[\p{L}_]+(?=\s*[:=,;\t])/u, (key) => key.replace(/_|(?<=\p{Ll})(?=\p{Lu}\p{Ll})/gu, ' '));
}
