"""Searches and heuristics. A mistake here makes an answer slower or smaller, never unsafe."""
