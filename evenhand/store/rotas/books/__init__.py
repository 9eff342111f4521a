"""A rota's books: writing postings, the state that a period opens with, and seals."""
