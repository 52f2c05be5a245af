"""What every layer needs: checks, messages, units, files, progress and execution."""
