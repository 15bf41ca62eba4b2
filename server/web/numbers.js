// Numbers for people to read.

/** @param {number} value @param {number} low @param {number} high */
export const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

/** @param {number} value @param {number} [digits] significant ones */
export function brief(value, digits = 6) {
  const rounded = Number(value.toPrecision(digits));
  const size = Math.abs(rounded);
  return size !== 0 && (size < 1e-4 || size >= 1e12) ? rounded.toExponential() : String(rounded);
}

/**
 * Just enough digits to tell values `step` apart.
 * @param {number} value
 * @param {number} step
 */
export function resolved(value, step) {
  const digits = Math.floor(Math.log10(Math.abs(value))) - Math.floor(Math.log10(step)) + 1;
  return digits < 0 || value === 0 ? "0" : brief(value, clamp(digits, 1, 17));
}

/**
 * About `count` round numbers.
 * @param {number} low
 * @param {number} high
 * @param {number} count
 */
export function ticks(low, high, count) {
  const rough = (high - low) / count;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * ([1, 2, 5].find((factor) => factor * power * 1.4 >= rough) ?? 10);
  const first = Math.ceil(low / step);
  const length = rough > 0 ? Math.floor(high / step) - first + 1 : 0;
  return Array.from({ length }, (_, i) => {
    const value = (first + i) * step;
    return { value, label: resolved(value, step) };
  });
}

/** @param {number} count @param {string} noun */
export const counted = (count, noun) =>
  `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
