"""What every process of the service stands on: settings, errors and logs."""
