"""Lotteries by column generation."""
