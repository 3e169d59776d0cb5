"""The summation engine: relations among sums, classical sums, and functional equations."""
