"""Rotas, as their organisers and their teams see them."""
