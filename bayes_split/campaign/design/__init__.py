"""Which stress to test next, on which specimens."""
