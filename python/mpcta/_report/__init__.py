"""Summaries, tables and exports of whatever they are handed."""
