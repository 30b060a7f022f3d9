"""Instances that lie between a stricter and a looser one."""
