// @ts-check
// `motis-fptf.mjs CALLS` makes each [method, ...arguments] of the JSON list CALLS with the client that has the
// interface of hafas-client, and prints the results. The service is at MOTIS_BASE_URL.
import assert from "node:assert";
import { createClient } from "@motis-project/motis-fptf-client";
import { profile } from "@motis-project/motis-fptf-client/p/transitous/index.js";

// Without the variable, it would ask a public server.
assert.equal(new URL(profile.baseUrl).hostname, "127.0.0.1");
const client = createClient(profile, "apnp-tests", { enrichStations: false });

const results = [];
for (const [method, ...values] of JSON.parse(process.argv[2])) {
  results.push(await client[method](...values));
}
console.log(JSON.stringify(results));
