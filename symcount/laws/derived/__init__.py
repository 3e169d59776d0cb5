"""The formulas that follow from whichever representation a law states."""
