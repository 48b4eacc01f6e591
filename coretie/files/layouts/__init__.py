"""Capillary pressure and resistivity index in a laboratory's layouts, turned into one point a row."""
