"""Leaves out each well of a project in turn, fits everything again, and predicts that well."""
