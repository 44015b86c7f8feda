"""The job kind of a structure, and its register as a spreadsheet."""
