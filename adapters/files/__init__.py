"""Files that people save or type."""
