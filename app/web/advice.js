// A problem in the page's terms. Its `detail` advises those who call the API, so the page words its own.

const ADVICE = {
  "empty-file": "Choose another file.",
  "damaged-file": "Download or save the file again.",
  "line-ends-lost": "Put each row on a line of its own.",
  "needs-columns": "Name the three columns under “Options for edge lists”, by header or by position from 1.",
  "is-timetable": "Upload it as a timetable.",
  "maybe-graph": "",
  "past-limit": "Use less, or ask whoever runs this service to raise the limit.",
};

export function errorOf(problem) {
  const advice = ADVICE[problem.remedy?.code];
  const message = advice === undefined ? problem.detail : `${problem.cause} ${advice}`.trim();
  return Object.assign(new Error(message), { problem });
}
