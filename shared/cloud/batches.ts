const CALLS_AT_ONCE = 25;

/** Maps items through a call to a service, some at a time. A failure is thrown once the calls beside it have ended. */
export async function inBatches<Item, Answer>(
  items: readonly Item[],
  call: (item: Item) => Promise<Answer>,
): Promise<Answer[]> {
  const answers: Answer[] = [];
  for (let first = 0; first < items.length; first += CALLS_AT_ONCE) {
    const calls = items.slice(first, first + CALLS_AT_ONCE).map(call);
    await Promise.allSettled(calls);
    answers.push(...(await Promise.all(calls)));
  }
  return answers;
}
