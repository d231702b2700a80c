"""Results as files: JSON, CSV and workbooks, written and read."""
