"""Jobs: their plans and records, the queue, and the leases on their blocks."""
