"""FSEQ files: the sequences that xLights renders and FPP plays."""
