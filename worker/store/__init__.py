"""What users have stored: uploads with their sources, scenarios and aliases, and how that outlasts an upgrade."""
