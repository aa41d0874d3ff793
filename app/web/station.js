export function openStation() {
  return () => {};
}
