// Round classes of values for the analysis map. Each is `{ colour, label, holds }`, the lowest layer first.

import { BANDS, NOTHING } from "../shared/colours.js";

export const amount = (value) => value.toLocaleString("en", { maximumFractionDigits: Math.abs(value) < 100 ? 1 : 0 });
export const signed = (value) => (value > 0 ? `+${amount(value)}` : amount(value).replace("-", "−"));
const short = (value) => value.toLocaleString("en", { notation: "compact", maximumSignificantDigits: 3 });

// A round step of which `count` cover all but the largest few values.
function roundStep(values, count) {
  const sizes = Float64Array.from(values.filter(Boolean), Math.abs).sort();
  const least = (sizes[Math.floor(0.9 * sizes.length)] ?? 1) / count;
  const power = 10 ** Math.floor(Math.log10(least));
  const step = [1, 2, 3, 5, 10].find((factor) => factor * power >= least) * power;
  return values.every(Number.isInteger) ? Math.max(1, step) : step;
}

export function levelClasses(values) {
  const step = roundStep(values, BANDS.length);
  const levels = BANDS.toReversed().map((colour, at) => {
    if (at === BANDS.length - 1) return { colour, label: `over ${short(at * step)}`, holds: () => true };
    return { colour, label: `≤ ${short((at + 1) * step)}`, holds: (value) => value <= (at + 1) * step };
  });
  return [{ colour: NOTHING, label: "none", holds: (value) => value === 0 }, ...levels];
}

export function changeClasses(values) {
  const step = roundStep(values, 3);
  const sizes = [`≤ ${short(step)}`, `≤ ${short(2 * step)}`, `over ${short(2 * step)}`];
  const side = (word, name, sign) =>
    sizes.map((size, at) => ({
      colour: `--${name}-${at}`,
      label: `${word} ${size}`,
      holds: (value) => Math.min(3, Math.ceil((sign * value) / step)) === at + 1,
    }));
  const same = { colour: NOTHING, label: "no change", holds: (value) => value === 0 };
  return [same, ...side("loses", "loss", -1), ...side("gains", "gain", 1)];
}
