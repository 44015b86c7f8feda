"""The job kinds of crack growth."""
