"""A task for the Windows Task Scheduler."""

import csv
import getpass
import os
import subprocess
from pathlib import Path
from tempfile import TemporaryDirectory
from xml.sax.saxutils import escape

from apbridge.launch.service.manager import DESCRIPTION, NAME, Job, Manager

# The defaults would end it after three days or on battery, and run it below normal priority.
_TASK = """\
<?xml version="1.0" encoding="UTF-16"?>
<Task version="1.2" xmlns="http://schemas.microsoft.com/windows/2004/02/mit/task">
  <RegistrationInfo>
    <Description>{description}</Description>
  </RegistrationInfo>
  <Triggers>
    <LogonTrigger>
      <UserId>{user}</UserId>
    </LogonTrigger>
  </Triggers>
  <Principals>
    <Principal id="Player">
      <UserId>{user}</UserId>
      <LogonType>InteractiveToken</LogonType>
      <RunLevel>LeastPrivilege</RunLevel>
    </Principal>
  </Principals>
  <Settings>
    <MultipleInstancesPolicy>IgnoreNew</MultipleInstancesPolicy>
    <DisallowStartIfOnBatteries>false</DisallowStartIfOnBatteries>
    <StopIfGoingOnBatteries>false</StopIfGoingOnBatteries>
    <ExecutionTimeLimit>PT0S</ExecutionTimeLimit>
    <Priority>5</Priority>
    <RestartOnFailure>
      <Interval>PT1M</Interval>
      <Count>255</Count>
    </RestartOnFailure>
  </Settings>
  <Actions Context="Player">
    <Exec>
      <Command>"{program}"</Command>
      <Arguments>{arguments}</Arguments>
    </Exec>
  </Actions>
</Task>
"""


class TaskScheduler(Manager):
    title = "Task Scheduler"
    tool = "schtasks"
    passes_environment = False

    def __init__(self) -> None:
        user, domain = getpass.getuser(), os.environ.get("USERDOMAIN")
        self._user = f"{domain}\\{user}" if domain else user
        self._task = f"{NAME}-{user}"  # all of a computer's users share the names of tasks

    def definition(self, job: Job) -> str:
        windowless = job.python.with_name("pythonw.exe")
        arguments = ["-P", "-m", "apbridge.cli._supervisor", *job.arguments]
        return _TASK.format(
            description=DESCRIPTION,
            user=escape(self._user),
            program=escape(str(windowless if windowless.exists() else job.python)),
            arguments=escape(subprocess.list2cmdline(arguments)),
        )

    def register(self, job: Job) -> None:
        with TemporaryDirectory() as scratch:
            (path := Path(scratch, "task.xml")).write_text(self.definition(job), "utf-16")
            self._tell("/Create", "/TN", self._task, "/XML", str(path), "/F")

    def unregister(self) -> None:
        self._tell("/Delete", "/TN", self._task, "/F")

    def start(self) -> None:
        self.stop()
        self._tell("/Run", "/TN", self._task)

    def stop(self) -> None:
        self._ask("/End", "/TN", self._task)

    def state(self) -> str | None:
        answer = self._ask("/Query", "/TN", self._task, "/FO", "CSV", "/NH")
        if answer.returncode:
            return None
        return next((row[-1] for row in csv.reader(answer.stdout.splitlines()) if row), "unknown")
