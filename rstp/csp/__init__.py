"""Constraint search: the CSR and CSF of Aron and Van Hentenryck, and CSM."""
