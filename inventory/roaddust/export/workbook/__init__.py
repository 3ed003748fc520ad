"""inventory.xlsx: a run's tables in one workbook, ready to send."""
