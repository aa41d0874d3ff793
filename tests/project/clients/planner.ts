// A user's program on the generated TypeScript client. It has no cast and no `any`.

import createClient from "openapi-fetch";
import type { paths } from "./apnp.js";

const asItIs = (body: unknown) => body; // openapi-fetch would turn a Blob into JSON

function answered<Data>(answer: { data?: Data; error?: unknown }): Data {
  if (answer.data === undefined) throw new Error(JSON.stringify(answer.error));
  return answer.data;
}

export async function run(baseUrl: string, feed: Blob) {
  const api = createClient<paths>({ baseUrl });

  const upload = answered(
    await api.POST("/v1/timetables", { params: { query: { solve: false } }, body: feed, bodySerializer: asItIs }),
  );
  const path = { timetable_id: upload.id };
  const form = new FormData();
  form.append("file", feed, "lakeland.zip");
  const again = answered(
    await api.POST("/v1/timetables", {
      params: { query: { solve: false } },
      body: { file: feed },
      bodySerializer: () => form,
    }),
  );
  const source = answered(await api.GET("/v1/timetables/{timetable_id}/source", { params: { path }, parseAs: "blob" }));

  const job = answered(
    await api.POST("/v1/timetables/{timetable_id}/jobs", {
      params: { path, query: { wait: 60 } },
      body: { depart_at: "2030-05-06T08:00", sources: ["ALD"], targets: ["BIR"] },
    }),
  );
  const route = "/v1/jobs/{job_id}/matrix";
  const matrix = answered(await api.GET(route, { params: { path: { job_id: job.id } } }));
  if (typeof matrix === "string") throw new Error("The matrix is no JSON.");
  const inFormat = (format: "csv" | "parquet" | "npz") => ({ path: { job_id: job.id }, query: { format } });
  const csv = answered(await api.GET(route, { params: inFormat("csv"), parseAs: "text" }));
  const parquet = answered(await api.GET(route, { params: inFormat("parquet"), parseAs: "blob" }));
  const npz = answered(await api.GET(route, { params: inFormat("npz"), parseAs: "blob" }));

  const findJourneys = (from: string) =>
    api.GET("/v1/timetables/{timetable_id}/journeys", {
      params: { path, query: { from, to: "KES", depart_at: "2030-05-06T16:00" } },
    });
  const [journey] = answered(await findJourneys("46.907,7.022")).journeys;

  const live = { path: { ...path, source: "planner" } };
  const message = { header: { gtfs_realtime_version: "2.0" }, entity: [] };
  answered(await api.PUT("/v1/timetables/{timetable_id}/live/{source}", { params: live, body: message }));
  const update = answered(
    await api.PUT("/v1/timetables/{timetable_id}/live/{source}", {
      params: live,
      body: new Blob([JSON.stringify(message)]),
      bodySerializer: asItIs,
    }),
  );
  await api.DELETE("/v1/timetables/{timetable_id}/live/{source}", { params: live });

  const graphs = [
    answered(await api.POST("/v1/graphs", { body: { edges: [["a", "b", 1]] } })),
    answered(await api.POST("/v1/graphs", { body: new Blob(["a,b,1\nb,c,2\n"]), bodySerializer: asItIs })),
  ];
  // @ts-expect-error Taking a Blob must not mean taking anything.
  const mistyped = await api.POST("/v1/graphs", { body: { egdes: [] } });

  return {
    ids: [upload.id, again.id],
    source_size: source.size,
    status: job.status,
    values: matrix.values,
    csv,
    marks: [await parquet.slice(0, 4).text(), await npz.slice(0, 2).text()],
    arrival: journey.arrival,
    legs: journey.legs.map((leg) => (leg.mode === "ride" ? leg.route?.name : leg.mode)),
    live_source: update.source,
    edge_counts: graphs.map((graph) => graph.edge_count),
    refusals: [(await findJourneys("Nowhere")).error?.status, mistyped.error?.status],
  };
}
