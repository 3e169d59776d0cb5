"""The leaves of a law's tree: each is one expression that a user states."""
