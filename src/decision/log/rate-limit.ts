/** Says yes so many times a second, and saves up at most a second's worth. */
export function rateLimit(perSecond: number, now: () => number = () => performance.now()): () => boolean {
  const burst = Math.max(perSecond, 1);
  let allowance = burst;
  let askedAt = now();
  return () => {
    const previous = askedAt;
    askedAt = now();
    allowance = Math.min(burst, allowance + ((askedAt - previous) / 1000) * perSecond);
    if (allowance < 1) return false;
    allowance--;
    return true;
  };
}
