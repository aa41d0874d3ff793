"""What the tags of a way or a node mean on foot. The rules follow those of R5."""

from collections.abc import Callable

import numpy as np
import polars as pl

from solver.kernels.arrays import Bools

Tags = dict[str, str]

WAY_KEYS = ("highway", "railway", "public_transport")
KEPT_KEYS = (
    *WAY_KEYS, "access", "foot", "sidewalk", "wheelchair", "usage", "entrance", "kerb", "barrier",
    # No rule reads these, but a later one might:
    "area", "bridge", "tunnel", "construction", "conveying", "incline", "motorroad", "oneway:foot", "ramp:wheelchair",
)  # fmt: skip

_NO_WAYS = {
    "services", "rest_area", "raceway", "no",
    "construction", "proposed", "propossed", "planned", "unbuilt", "abandoned", "removed", "razed", "dismantled",
}  # fmt: skip
_MOTORWAYS = {"motorway", "motorway_link"}
_ALLOWED = {
    "yes", "1", "true", "official", "unknown", "public", "permissive", "designated",
    "destination", "customers",  # R5 shuts these, though they only keep out through traffic
}  # fmt: skip
_FORBIDDEN = {"no", "0", "false", "license", "restricted", "prohibited", "emergency", "use_sidepath"}
_FOR_WALKERS = {"footway", "pedestrian", "path", "steps", "platform", "corridor", "cycleway", "bridleway"}


def is_way(tags: Tags) -> bool:
    """Whether it is a highway or a platform, be it open or not."""
    return "highway" in tags or "platform" in (tags.get("railway"), tags.get("public_transport"))


def is_walkable(tags: Tags) -> bool:
    highway, foot, access = tags.get("highway", "platform"), tags.get("foot"), tags.get("access")
    if highway in _NO_WAYS or (highway == "platform" and tags.get("usage") == "tourism"):
        return False
    if foot in _ALLOWED | _FORBIDDEN | {"private"}:
        return foot in _ALLOWED
    if tags.get("sidewalk") in ("both", "left", "right"):
        return True
    if highway in _MOTORWAYS or access in _FORBIDDEN:
        return False
    return highway in _FOR_WALKERS or access != "private"


def is_step_free(tags: Tags) -> bool:
    return tags.get("highway") != "steps" and tags.get("wheelchair") != "no"


def blocks_walkers(tags: Tags) -> bool:
    """A private gate does not, since those who live behind it pass."""
    return tags.get("entrance") == "emergency" or tags.get("foot", tags.get("access")) == "no"


def blocks_wheelchairs(tags: Tags) -> bool:
    return tags.get("kerb") == "raised" and tags.get("wheelchair") != "yes"


def kept_tags(tags: pl.Expr) -> pl.Expr:
    """Of tags in OPL, those of `KEPT_KEYS`."""
    pattern = f"(?:^|,)(?:{'|'.join(KEPT_KEYS)})=[^,]*"
    return tags.str.extract_all(pattern).list.join("").str.strip_chars_start(",")


def holds(rule: Callable[[Tags], bool], tags: pl.Series) -> Bools:
    """By object. Few sets of tags differ, so the rule is asked once for each."""
    passing = [text for text in tags.unique() if rule(_parsed(text))]
    return np.asarray(tags.is_in(passing).to_numpy(), np.bool_)


def _parsed(text: str) -> Tags:
    """Of several values, the first counts. OPL writes a space as %20%."""
    pairs = (tag.partition("=") for tag in text.split(","))
    return {key: value.split(";")[0].replace("%20%", "").lower() for key, _, value in pairs}
