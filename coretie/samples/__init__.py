"""From tables as read to roles in standard units, placed in wells and zones and tied to logs."""
