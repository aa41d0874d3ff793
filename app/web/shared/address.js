// The address holds the whole query, so that it can be shared, and Back works.

export const current = () => Object.fromEntries(new URLSearchParams(location.search));

/** Every value of a parameter that may be repeated. */
export const currentList = (name) => new URLSearchParams(location.search).getAll(name);

/** A list becomes a repeated parameter, and empty values are left out. */
export function queryString(values) {
  const pairs = Object.entries(values).flatMap(([name, value]) => [value].flat().map((each) => [name, each]));
  const given = pairs.filter(([, value]) => (value ?? "") !== "");
  return given.length ? `?${new URLSearchParams(given)}` : "";
}

/** Changes the address without drawing the page again. */
export function amend(changes) {
  const standing = Object.fromEntries(Object.keys(current()).map((name) => [name, currentList(name)]));
  history.replaceState(null, "", location.pathname + queryString({ ...standing, ...changes }));
}

export const go = (values) => visit(queryString(values));

export function visit(search) {
  if (search !== location.search) history.pushState(null, "", location.pathname + search);
  dispatchEvent(new PopStateEvent("popstate"));
}
