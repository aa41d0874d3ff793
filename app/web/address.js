// The address holds the whole query, so that it can be shared, and Back works.

export const current = () => Object.fromEntries(new URLSearchParams(location.search));

export function queryString(values) {
  const given = Object.entries(values).filter(([, value]) => (value ?? "") !== "");
  return given.length ? `?${new URLSearchParams(given)}` : "";
}

/** Changes the address without drawing the page again. */
export function amend(changes) {
  history.replaceState(null, "", location.pathname + queryString({ ...current(), ...changes }));
}

export function go(values) {
  const search = queryString(values);
  if (search !== location.search) history.pushState(null, "", location.pathname + search);
  dispatchEvent(new PopStateEvent("popstate"));
}
