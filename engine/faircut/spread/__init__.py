"""When the outbreak arrives if closures leak: a model for comparing plans, and no forecast."""
