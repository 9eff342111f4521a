"""Finding a good solution of such a program: a first roster, and then exact solves of its parts."""
