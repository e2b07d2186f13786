"""What the Windows installer and uninstaller do besides copying files. It ships in that build alone."""
