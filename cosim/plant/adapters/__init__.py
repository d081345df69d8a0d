"""Third, its native code, loaded and called through FMPy or PyFMI."""
