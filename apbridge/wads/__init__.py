"""The engine's view of WAD, PK3 and zip files and of folders: lumps, maps and checksums."""
