"""Bands of a fit and of a curve, random realisations, and named cases."""
