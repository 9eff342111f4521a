"""A roster's part of documents, workbooks and results."""
