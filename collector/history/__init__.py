"""The record merged with an operator's files, and the hours and spells that follow from it."""
