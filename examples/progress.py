"""Print one line of progress from the running bridge, for a status bar or a stream's text source.

Arguments, such as `--dir DIR`, go to `apbridge status`.
"""

import json
import subprocess
import sys

command = [sys.executable, "-m", "apbridge", "status", "--json", *sys.argv[1:]]
answer = subprocess.run(command, stdout=subprocess.PIPE, check=False)
if answer.returncode:
    sys.exit(answer.returncode)
status = json.loads(answer.stdout)
if status["waiting_for"]:
    print(f"Waiting for {status['waiting_for']}")
else:
    print(f"{status['checked']}/{status['locations']} checks, {status['checks_owed']} owed")
