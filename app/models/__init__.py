"""The shapes of requests, and of the answers that only the service gives."""
