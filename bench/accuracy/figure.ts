/** A measured figure: a count of `of`, a share, or a plain number. */
export interface Figure {
  name: string;
  value: number;
  of?: number;
  unit?: 'share' | 'minutes';
}

/** Counts the items for which a test holds. */
export function countOf<T>(name: string, items: readonly T[], holds: (item: T) => boolean): Figure {
  return { name, value: items.filter(holds).length, of: items.length };
}

/** Gives a table's rows, under its title. */
export function figureRows(title: string, figures: readonly Figure[]): string[][] {
  const text = ({ value, of, unit }: Figure): string => {
    if (of !== undefined) return `${value} of ${of}`;
    return unit === 'share'
      ? `${(100 * value).toFixed(1)}%`
      : unit === 'minutes'
        ? `${Math.round(value)} min`
        : value.toFixed(3);
  };
  return [[title, 'Measured'], ...figures.map((figure) => [figure.name, text(figure)])];
}
