"""A stand-in for Windows' schtasks.exe, since Wine's cannot run or query a task. It keeps one task."""

import subprocess
import sys
from contextlib import suppress
from pathlib import Path
from xml.etree import ElementTree

import psutil

task, running = Path(sys.argv[0]).with_name("task.xml"), Path(sys.argv[0]).with_name("task.pid")
action, *words = sys.argv[1:]
if action == "/Create":
    task.write_bytes(Path(words[words.index("/XML") + 1]).read_bytes())
elif not task.exists():
    sys.exit("ERROR: There is no such task.")
elif action == "/Run":
    line = " ".join(ElementTree.parse(task).findtext(f".//{{*}}{part}") for part in ("Command", "Arguments"))
    started = subprocess.Popen(line, cwd="C:/windows/system32", creationflags=subprocess.DETACHED_PROCESS)
    running.write_text(str(started.pid))
elif action == "/End":
    with suppress(FileNotFoundError, psutil.NoSuchProcess):
        process = psutil.Process(int(running.read_text()))
        if "apbridge.cli._supervisor" in process.cmdline():  # Wine soon uses a process id again
            process.kill()
elif action == "/Delete":
    task.unlink()
else:
    print('"task","N/A","Ready"')
