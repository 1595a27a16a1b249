# SPDX-License-Identifier: GPL-2.0-only
"""Sphinx settings. `.ci/run manual` writes the manual to build/manual."""

project = "massive-mimo"
html_title = "massive-mimo for ns-3"
html_show_copyright = False
highlight_language = "none"
html_theme_options = {"page_width": "1100px"}
