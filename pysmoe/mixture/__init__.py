"""Mixtures in any dimension."""
