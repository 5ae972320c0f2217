"""The release, and the newest language version that it reads."""

__version__ = "1.1.0"
LANGUAGE_VERSION = 1
