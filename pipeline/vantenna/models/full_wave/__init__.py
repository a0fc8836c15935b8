"""The V solved by a thin-wire method of moments."""
