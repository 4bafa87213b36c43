"""What the demixing methods share: whitened spectra and filters, source models, settings and scaling."""
