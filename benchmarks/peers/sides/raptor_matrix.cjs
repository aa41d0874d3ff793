// raptor-journey-planner: one scan from each station, with no journeys built. See protocol.py.

const fs = require("node:fs");
const { createNetwork, loadGTFS, NOT_REACHED, RaptorAlgorithm } = require("raptor-journey-planner");

async function timed(work, runs = 1000, budget = 1.5) {
  let [least, result] = [Infinity];
  const deadline = performance.now() + 1000 * budget;
  for (let run = 0; run < runs && performance.now() < deadline; run++) {
    const started = performance.now();
    result = await work();
    least = Math.min(least, (performance.now() - started) / 1000);
  }
  return [least, result];
}

async function main({ feed, depart_at, stations, folder }) {
  const [date, hour, minute] = depart_at.split(/[T:]/);
  const start = 3600 * hour + 60 * minute;
  const [read, network] = await timed(async () => createNetwork(await loadGTFS(fs.createReadStream(feed)), new Date(`${date}T12:00`)), 3);
  const [raptor, stops] = [new RaptorAlgorithm(network.timetable), stations.map((id) => network.stopIndex.get(network.stations.get(id)))];
  const scan = (stop) => (stop === undefined ? [] : raptor.scan(new Map([[stop, start]]), Number(date.replaceAll("-", "")))[1]);
  const [seconds, rows] = await timed(() => stops.map(scan));
  const peak = /VmHWM:\s*(\d+)/.exec(fs.readFileSync("/proc/self/status", "utf8"))[1] / 1024;
  const cell = (row, column) => (row === column ? 0 : (rows[row][stops[column]] ?? NOT_REACHED) === NOT_REACHED ? -1 : rows[row][stops[column]] - start);
  const answers = BigInt64Array.from({ length: stops.length ** 2 }, (_, at) => BigInt(cell(Math.floor(at / stops.length), at % stops.length)));
  fs.writeFileSync(`${folder}/answers`, answers);
  fs.writeFileSync(`${folder}/figures.json`, JSON.stringify({ read, seconds, peak }));
}

main(JSON.parse(process.argv[2]));
