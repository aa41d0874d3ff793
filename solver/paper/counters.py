"""The kinds of work that Algorithm 4 counts, and their places in its array of counts."""

NAMES = (
    "visits",
    "low",
    "high_low",
    "waiting",
    "high_high",
    "matrix_products",
    "multiplications",
    "product_updates",
    "waiting_joins",
)
VISITS, LOW, HIGH_LOW, WAITING, HIGH_HIGH, PRODUCTS, MULTIPLICATIONS, PRODUCT_UPDATES, WAITING_JOINS = range(len(NAMES))
