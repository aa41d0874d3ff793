"""Two small feeds that share ids and meet at their stops B, and the ways to pack feeds together."""

from tests.support.feeds import as_csv, service, tables, zipped

WHEN = "2030-05-06T08:00"
RAIL = tables("t: A 8:00, B 8:30")
BUS = tables(
    "t: B 8:40, Z 9:00",
    "u: Z 10:00, A 11:00",
    near={"A": ("Z", 50_000), "B": ("B", 100)},
    calendar=[service(start="20300501", end="20310131")],
)


def of_zips(**feeds):
    return zipped({f"{label}.zip": zipped(files) for label, files in feeds.items()})


def in_folders(**feeds):
    return {f"{label}/{name}": rows for label, files in feeds.items() for name, rows in files.items()}


def written(folder, files):
    for name, rows in files.items():
        content = as_csv(rows)
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return folder
