"""The pages and the JSON API: parse a request, call a use case in `store`, render."""
