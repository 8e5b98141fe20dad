"""One module for each question: a function from `Fitted` to a result with its own alarms."""
