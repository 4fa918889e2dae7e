"""Certificates, test reports and the other documents that leave the lab."""
