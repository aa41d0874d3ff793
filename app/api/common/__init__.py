"""What the routes of several resources share."""
