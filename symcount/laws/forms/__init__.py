"""Closed forms of a law's sums, written as a textbook would. Each carries its condition."""
