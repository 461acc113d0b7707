"""CSV, JSON and workbooks: from a file to rows of cells, and back."""
