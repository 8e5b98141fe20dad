"""What every other part shares: records, settings, the question, the answer and errors."""
