"""What every layer may use: columns, errors, settings and parameters."""
