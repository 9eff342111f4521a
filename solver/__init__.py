"""Problems, algorithms, certificates and draws. No I/O and no framework."""
