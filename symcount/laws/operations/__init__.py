"""The nodes of a law's tree. Each states what it knows directly, in terms of its children."""
