"""What every request passes through: access, logging, strict parameters, problem responses and the page."""
