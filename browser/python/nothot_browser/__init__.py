"""The Python side of the browser's kernel. The worker calls `bridge`, which sets up the rest."""
