"""An Archipelago client for gzDoom.

The public surface is the command line and the module `apbridge.feed`. Every other module, the
package `ipc` included, is private and may change in any release.
"""

__all__ = ["__version__"]
__version__ = "0.2.0"
