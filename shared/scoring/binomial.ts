/** The chance of so many events or fewer in some trials. Neither number need be whole. */
export function chanceOfAtMost(events: number, trials: number, rate: number): number {
  if (events >= trials || rate <= 0) return 1;
  return rate >= 1 ? 0 : incompleteBeta(1 - rate, trials - events, events + 1);
}

/** Clopper and Pearson's: the true share lies outside on each side with a chance of at most `tail`. */
export function shareInterval(events: number, trials: number, tail = 0.025): [low: number, high: number] {
  function highest(count: number): number {
    let [low, high] = [0, 1];
    while (high - low > 1e-7) {
      const middle = (low + high) / 2;
      if (chanceOfAtMost(count, trials, middle) > tail) low = middle;
      else high = middle;
    }
    return high;
  }
  return [1 - highest(trials - events), highest(events)];
}

/** The regularised one, from the side on which its continued fraction converges. */
function incompleteBeta(x: number, a: number, b: number): number {
  return x > (a + 1) / (a + b + 2) ? 1 - byFraction(1 - x, b, a) : byFraction(x, a, b);
}

function byFraction(x: number, a: number, b: number): number {
  let fraction = 1;
  for (let term = 2 * Math.ceil(20 + 2 * Math.sqrt(a + b)); term >= 1; term--) {
    const m = Math.floor(term / 2);
    const numerator = term % 2 === 0 ? m * (b - m) : -(a + m) * (a + b + m);
    fraction = 1 + (numerator * x) / ((a + term - 1) * (a + term)) / fraction;
  }
  return Math.exp(a * Math.log(x) + b * Math.log1p(-x) + logGamma(a + b) - logGamma(a) - logGamma(b)) / (a * fraction);
}

/** Stirling's series, which needs a large argument. */
function logGamma(x: number): number {
  if (x < 10) return logGamma(x + 1) - Math.log(x);
  return (x - 0.5) * Math.log(x) - x + Math.log(2 * Math.PI) / 2 + 1 / (12 * x) - 1 / (360 * x ** 3);
}
