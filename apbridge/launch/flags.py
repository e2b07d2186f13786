"""The flags that a launcher must give the engine."""

from apbridge.folder import Folder
from apbridge.settings import Settings
from ipc.logs import LOG_NAME, LogPlace, for_logfile_flag


def engine_flags(settings: Settings) -> str:
    """With forward slashes, which every platform's engine takes and none reads as an escape."""
    log = LogPlace(settings.log).flag_value() if settings.log else settings.dir / LOG_NAME
    return f'-file "{Folder(settings.dir).ipc.as_posix()}" +logfile "{for_logfile_flag(log).as_posix()}"'
