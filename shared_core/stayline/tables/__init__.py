"""Reading people's files into checked Arrow tables, and writing tables out."""
