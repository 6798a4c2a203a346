"""The package's version. A test keeps it equal to those of setup.py and package.xml."""

VERSION = '0.1.0'
