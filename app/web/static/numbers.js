// Small numerical helpers for controls and axes.

export const GRAVITY = 9.81;

export const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

/** [lowest, highest] over rows of numbers. */
export function extent(rows) {
  let [low, high] = [Infinity, -Infinity];
  for (const row of rows) {
    for (const value of row) {
      if (value < low) low = value;
      if (value > high) high = value;
    }
  }
  return [low, high];
}

/** The range widened on both sides by a share of its length, and never empty. */
export function padded([low, high], share) {
  const margin = share * (high - low || Math.abs(high) || 0.01);
  return [low - margin, high + margin];
}

/** The least of 1, 2 or 5 times a power of ten that cuts a length into at most so many parts. */
export function roundStep(length, parts) {
  const power = 10 ** Math.floor(Math.log10(length / parts));
  return [1, 2, 5, 10]
    .map((factor) => tidy(factor * power))
    .find((step) => step * parts >= length * (1 - 1e-9));
}

/** Without the last digits that binary arithmetic leaves: 0.30000000000000004 is 0.3. */
export const tidy = (value) => Number(value.toPrecision(12));

export const snap = (value, step) => tidy(Math.round(value / step) * step);

/** Round values inside a range, about so many, but never so few that they give no scale. */
export function ticks([low, high], most) {
  if (!(high > low)) return [low];
  const step = roundStep(high - low, Math.max(most, 2));
  const first = Math.ceil(low / step - 1e-9);
  const length = Math.floor(high / step + 1e-9) - first + 1;
  if (length < 2) return ticks([low, high], most + 1);
  return Array.from({ length }, (_, index) => tidy((first + index) * step));
}

/** The linear map that takes one range to another, with its inverse as `.invert`. */
export function scale([a, b], [c, d]) {
  const map = (value) => c + ((value - a) * (d - c)) / (b - a);
  map.invert = (value) => a + ((value - c) * (b - a)) / (d - c);
  return map;
}
