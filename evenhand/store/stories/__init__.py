"""How each result came about: all by which an organiser could have steered it."""
