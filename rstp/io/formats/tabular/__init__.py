"""What the readers of text tables and workbooks share: finding the table or matrix in the cells."""
