// @ts-check
// A note that explains slow answers while the service compiles its kernels, as it does on a first start.

const POLL_MILLISECONDS = 2000;

/** @param {HTMLElement} place */
export async function watchCompiling(place) {
  const health = await fetch("health")
    .then((response) => response.json())
    .catch(() => null);
  const progress = health?.compiling;
  place.hidden = !progress;
  if (!progress) return;
  place.textContent =
    `This is the service's first start, so it is still compiling: ${progress.done} of ` +
    `${progress.total} parts are done. You can use it now, but some answers take longer.`;
  setTimeout(watchCompiling, POLL_MILLISECONDS, place);
}
