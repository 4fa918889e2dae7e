"""The register: instruments, certificates, reagents and reference materials."""
