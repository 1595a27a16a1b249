# SPDX-License-Identifier: GPL-2.0-only
"""One module for each page, which is saved under the module's name.

A page has FILE, the result file that calls for it, and draw(folder), which returns a Figure. If
only some such files do, it also has applies(folder).
"""
