// @ts-check
// Pages of journeys that fit together in order of departure, so that a further page adds rows only at its own end.

import { instant } from "../shared/times.js";

/** @typedef {(options: object) => Promise<any>} Ask */
/** @typedef {{ cursor: string | null, held: any[] }} Rest the service's cursor, and what was fetched but not shown */

export const PAGE = 5;
const LONGEST_PAGE = 10;
const LOOK_BACK = 15;
const MOST_PAGES_TO_THE_BEST = 5;

/** @param {any} journey */
const leaves = (journey) => instant(journey.departure);

/**
 * The best journey may overtake a whole page of slower ones. This lengthens the page until it has them all.
 * @param {Ask} ask @param {any} page @param {any} best
 */
export async function asFarAs(ask, page, best) {
  let { journeys, later } = page;
  const isShort = () => later && journeys.length > 0 && leaves(journeys.at(-1)) < leaves(best);
  for (let count = 1; count < MOST_PAGES_TO_THE_BEST && isShort(); count++) {
    const next = await ask({ cursor: later });
    journeys = [...journeys, ...next.journeys];
    later = next.later;
  }
  return { ...page, items: [...journeys, best], later };
}

/**
 * The service cuts pages for `arrive_by` by arrival, so an earlier page may hold a quicker journey that leaves later.
 * This adds those to a page, and holds back what leaves before it. Its `earlier` is a Rest.
 * @param {Ask} ask @param {any} page @param {number} most how many to show
 */
export async function withQuickerOnes(ask, page, most = LONGEST_PAGE) {
  /** @type {any[]} */
  let pool = page.journeys;
  let cursor = page.earlier;
  const first = Math.min(...pool.map(leaves));
  const border = () => Math.max(first, pool.map(leaves).sort((one, other) => other - one)[most - 1] ?? first);
  while (cursor && pool.length > 0 && pool.every((journey) => instant(journey.arrival) > border())) {
    const more = await ask({ cursor, count: LOOK_BACK });
    pool = [...pool, ...more.journeys];
    cursor = more.earlier;
    if (more.journeys.length === 0) break;
  }
  const start = border();
  const held = pool.filter((journey) => leaves(journey) < start);
  const earlier = cursor || held.length > 0 ? { cursor, held } : null;
  return { ...page, items: pool.filter((journey) => leaves(journey) >= start), earlier };
}

/** The page before one of `withQuickerOnes`. @param {Ask} ask @param {Rest} rest */
export async function pageBefore(ask, { cursor, held }) {
  const page = cursor && held.length < PAGE ? await ask({ cursor, count: PAGE }) : { journeys: [], earlier: cursor };
  return withQuickerOnes(ask, { ...page, journeys: [...held, ...page.journeys] }, PAGE);
}
