"""The distribution statement: who receives what, who pays whom, and lines to sign."""
