"""Mentch and Hooker's forest and their two tests, as published."""
