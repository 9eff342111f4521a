"""What a will adds to a division: bequests, sales, cash, and the money that evens it out."""
