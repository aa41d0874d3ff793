// The measures of a graph, in words.

const isTime = (record) => ["timestamp", "clock"].includes(record.weight_type);

/** What waits and lengths of time are counted in, to follow a number. */
export const unitOf = (record) => (isTime(record) ? " s" : "");

export const MEASURES = {
  earliest_arrival: {
    title: "Earliest arrival",
    explain: (from, to, value) => `No path from ${from} reaches ${to} before ${value}.`,
    allowsWaits: true,
  },
  latest_departure: {
    title: "Latest departure",
    explain: (from, to, value) => `The last path to ${to} leaves ${from} at ${value}.`,
    allowsWaits: true,
    higherIsBetter: true,
  },
  fastest: {
    title: "Fastest",
    explain: (from, to, value, record) =>
      `The quickest path takes ${value}${unitOf(record)} from leaving ${from} to reaching ${to}, whenever it starts.`,
    isNumber: true,
  },
  fewest_hops: {
    title: "Fewest hops",
    explain: (from, to, value) => `Every path from ${from} to ${to} has at least ${value} ${value === 1 ? "edge" : "edges"}.`,
    isNumber: true,
  },
};

export const measureOf = (name) => (Object.hasOwn(MEASURES, name) ? MEASURES[name] : MEASURES.earliest_arrival);
