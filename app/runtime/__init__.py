"""What the routes of one API process share: connections, thread pools, loaded uploads and metrics."""
