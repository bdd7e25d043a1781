"""What operators bring to the record and take from it: imports, exports, station lists and corrections."""
