"""The algorithms that make allocations. Certificates and verification import none of them."""
