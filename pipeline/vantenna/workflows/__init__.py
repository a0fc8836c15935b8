"""What the commands and the Python API do: each with its own logic, text and figures."""
