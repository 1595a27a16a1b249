// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

/// The lines and cells of a delimited text file.
namespace ns3::mmimo::cells
{

/// Without the blanks at either end, those of Unicode too.
std::string_view Trim(std::string_view text);

/// The text of a comment line, or nothing for any other line.
std::optional<std::string_view> AsComment(std::string_view line);

/**
 * The trimmed and unquoted cells of a line, up to the last that is not empty. A space as the
 * delimiter stands for any run of blanks. Gives nothing if a quote is left open.
 */
std::optional<std::vector<std::string>> Split(std::string_view line, char delimiter);

/// The value of a decimal number with either mark, or of nan or inf. Nothing for any other text.
std::optional<double> AsNumber(std::string_view cell);

/// Whether the mark in a number such as 1,500 or 1.500 might also set off thousands.
bool MayBeGrouped(std::string_view number);

/// In lower case, with one underscore between words.
std::string AsName(std::string_view cell);

/// Short, printable and in quotes, for a message.
std::string Quote(std::string_view cell);

} // namespace ns3::mmimo::cells
