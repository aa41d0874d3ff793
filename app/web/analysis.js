export function openAnalysis() {
  return () => {};
}
