"""Readers of activity: the dry matter that burned, where and when."""
