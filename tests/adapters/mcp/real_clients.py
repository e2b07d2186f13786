"""Driving unmodified MUD clients through their own input lines, and reading what they display."""

import subprocess
from pathlib import Path

from tests.harness import wait_for


class Client:
    """Evaluates a line from its input, in its own language, and prints the result's UTF-8 as hex."""

    def __init__(self, command, folder):
        self._process = subprocess.Popen(
            command, cwd=folder, stdin=subprocess.PIPE, stdout=subprocess.PIPE, encoding="utf-8"
        )

    def ask(self, expression):
        print(expression, file=self._process.stdin, flush=True)
        while not (line := self._process.stdout.readline()).startswith("="):
            assert line, "the client has ended"
        return bytes.fromhex(line[1:]).decode()

    def wait(self, text, expression=None):
        wait_for(lambda: text in self.ask(expression or self.SCREEN), interval=0.05)

    def close(self):
        try:
            print(self.ask(self.SCREEN))  # pytest shows it when a test fails
        finally:
            self._process.kill()
            self._process.communicate()


class TkMoo(Client):
    SCREEN = ".output get 1.0 end"
    HINTS = "[windows_titled Hints].t get 1.0 end"
    STATUS = "set window_statusbar_message"
    _DRIVER = """
        set checkout [lindex $argv 0]
        set argv [lrange $argv 1 end]
        set errors {}
        source [file join $checkout tkmoo.tcl]
        proc bgerror message { lappend ::errors $message }
        proc windows_titled title {
            lmap each [winfo children .] {
                if {[winfo toplevel $each] ne $each || [wm title $each] ne $title} continue
                set each
            }
        }
        fconfigure stdin -encoding utf-8
        fileevent stdin readable {
            if {[gets stdin asked] < 0} exit
            catch $asked answer
            puts =[binary encode hex [encoding convertto utf-8 $answer]]
            flush stdout
        }
    """

    def __init__(self, checkout, port, folder):
        (driver := folder / "driver.tcl").write_text(self._DRIVER)
        # Given a host and a port in place of a world, it never sends anything.
        world = folder / "bridge.tkm"
        world.write_text(f"World: bridge\nHost: 127.0.0.1\nPort: {port}\nUseLoginDialog: Off\n")
        super().__init__(["wish", driver, checkout, "-f", world], folder)

    def type(self, line):
        self.ask(f".input insert end {{{line}}}; window.ui_input_return; update idletasks")

    def colour_of(self, name):
        """In the userlist."""
        users = ".listbox.listbox2"
        return f"{users} itemcget [lsearch -exact [{users} get 0 end] {name}] -background"


class Rmoo(Client):
    SCREEN = "(buffer-string)"
    HINTS = '(with-current-buffer "Hints" (buffer-string))'
    STATUS = "rmoo-status-text"
    _DRIVER = """
        (require 'rmoo)
        (rmoo-worlds-add-moo "bridge" '("site" "127.0.0.1") '("port" %d) '("tls" network)
                             '("login" "") '("passwd" ""))
        (rmoo (intern "bridge" rmoo-worlds))
        (while t
          (let ((asked (read-string "")))
            (accept-process-output nil 0.05)
            (set-buffer "*bridge*")
            (let ((answer (format "%%s" (condition-case problem (eval (read asked)) (error problem)))))
              (send-string-to-terminal
               (format "=%%s\\n" (mapconcat (lambda (byte) (format "%%02x" byte))
                                           (encode-coding-string answer 'utf-8) ""))))))
    """

    def __init__(self, checkout, port, folder):
        (driver := folder / "driver.el").write_text(self._DRIVER % port)
        super().__init__(["emacs", "-Q", "--batch", "-L", Path(checkout), "-l", driver], folder)

    def type(self, line):
        self.ask(f'(progn (goto-char (point-max)) (insert "{line}") (rmoo-send))')
