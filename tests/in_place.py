def rewrite_lumps_in_place(tmp_path, monkeypatch):
    """Have the bridges that a test starts write their lump as on Windows."""
    (folder := tmp_path / "in place").mkdir()
    (folder / "sitecustomize.py").write_text("from ipc.lump import Lump\nLump.in_place = True\n")
    monkeypatch.setenv("PYTHONPATH", str(folder))
