// The time of the last touch is shared by the portal's tabs, so that work in one keeps the others signed in.
const LAST_ACTIVE_KEY = 'nightbeat-last-active';
const SIGNS_OF_LIFE = ['pointerdown', 'pointermove', 'keydown', 'wheel'];
const CHECK_MS = 1000;

/** Notes that someone is at the screen now. */
export function markActive(): void {
  localStorage.setItem(LAST_ACTIVE_KEY, String(Date.now()));
}

/** Forgets the last touch, which ends the session in every tab. */
export function markSignedOut(): void {
  localStorage.removeItem(LAST_ACTIVE_KEY);
}

/** Gives the seconds until the user counts as idle. It goes by the clock, so time asleep counts too. */
export function idleSecondsLeft(idleMinutes: number): number {
  return 60 * idleMinutes - (Date.now() - Number(localStorage.getItem(LAST_ACTIVE_KEY))) / 1000;
}

/** Reports the seconds left each second, until they have run out. A touch after that revives nothing. */
export function watchIdleness(idleMinutes: number, onTick: (secondsLeft: number) => void): void {
  const ended = new AbortController();
  let markedAtMs = 0;
  const touch = (): void => {
    if (Date.now() - markedAtMs < CHECK_MS) return;
    markedAtMs = Date.now();
    if (idleSecondsLeft(idleMinutes) > 0) markActive();
  };
  for (const type of SIGNS_OF_LIFE)
    addEventListener(type, touch, { passive: true, capture: true, signal: ended.signal });
  const timer = setInterval(() => {
    const secondsLeft = idleSecondsLeft(idleMinutes);
    if (secondsLeft <= 0) {
      clearInterval(timer);
      ended.abort();
    }
    onTick(secondsLeft);
  }, CHECK_MS);
}

/** Says whether another tab has ended the session. */
export function wasSignedOut(): boolean {
  return localStorage.getItem(LAST_ACTIVE_KEY) === null;
}
