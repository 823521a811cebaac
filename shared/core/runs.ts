export interface Run<T> {
  value: T;
  first: number;
  /** One past the last index. */
  end: number;
}

/** Each stretch of equal values, but for those of null. */
export function runsOf<T>(values: readonly (T | null)[]): Run<T>[] {
  const runs: Run<T>[] = [];
  values.forEach((value, index) => {
    const last = runs.at(-1);
    if (last?.end === index && last.value === value) last.end++;
    else if (value !== null) runs.push({ value, first: index, end: index + 1 });
  });
  return runs;
}
