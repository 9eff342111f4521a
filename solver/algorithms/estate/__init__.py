"""Fair allocations that mind the money: `even`, and limits on what people will pay."""
