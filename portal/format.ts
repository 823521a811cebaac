const MOMENT = new Intl.DateTimeFormat('en-GB', { dateStyle: 'medium', timeStyle: 'short' });

/** Words a time of the service in the reader's own zone. The month is a word, which reads the same everywhere. */
export function momentText(iso: string): string {
  return MOMENT.format(new Date(iso));
}

/** Words a size in decimal units, as file managers do. */
export function sizeText(bytes: number): string {
  if (bytes >= 1e9) return `${(bytes / 1e9).toFixed(2)} GB`;
  return bytes >= 1e6 ? `${(bytes / 1e6).toFixed(1)} MB` : `${Math.ceil(bytes / 1e3)} kB`;
}

/** Words a length of time in its two largest units. */
export function lengthText(seconds: number): string {
  const whole = Math.round(seconds);
  const minutes = whole < 600 ? Math.floor(whole / 60) : Math.round(whole / 60);
  const parts =
    whole < 600
      ? [
          [minutes, 'min'],
          [whole % 60, 's'],
        ]
      : [
          [Math.floor(minutes / 60), 'h'],
          [minutes % 60, 'min'],
        ];
  return (
    parts
      .filter(([count]) => count !== 0)
      .flat()
      .join(' ') || '0 s'
  );
}

/** Gives a word with a capital first letter. */
export function capitalised(word: string): string {
  return word.charAt(0).toUpperCase() + word.slice(1);
}
