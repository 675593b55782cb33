"""The result that Python's users get. It shows and plots itself as the report does, and so lies above that."""
