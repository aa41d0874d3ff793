// @ts-check
// `motis-client.mjs BASE_URL CALLS` makes each [function, options] of the JSON list CALLS with MOTIS's own client.
// It prints each status and body.
import assert from "node:assert";
import * as motis from "@motis-project/motis-client";

const [baseUrl, calls] = process.argv.slice(2);
assert.equal(new URL(baseUrl).hostname, "127.0.0.1");
motis.client.setConfig({ baseUrl });

const { geocode, health, initial, levels, oneToAll, plan, refreshItinerary, rentals, reverseGeocode } = motis;
const { stopInfo, stops, stoptimes, trip, trips } = motis;
// biome-ignore format: one list
const routes = {
  geocode, health, initial, levels, oneToAll, plan, refreshItinerary, rentals, reverseGeocode,
  stopInfo, stops, stoptimes, trip, trips,
};

const answers = [];
for (const [name, options] of /** @type {[keyof typeof routes, never][]} */ (JSON.parse(calls))) {
  const { response, data, error } = await routes[name](options);
  answers.push({ status: response.status, body: data ?? error });
}
console.log(JSON.stringify(answers));
