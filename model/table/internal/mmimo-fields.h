// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

/// The lines and fields of a delimited text file.
namespace ns3::mmimo::fields
{

using Fields = std::vector<std::string>;

inline bool
IsDigit(char c)
{
    return c >= '0' && c <= '9';
}

inline bool
IsLetter(char c)
{
    return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z');
}

std::string ToLower(std::string_view text);

/// Without the blanks at either end, those of Unicode too.
std::string_view Trim(std::string_view text);

/// The text of a comment line, or nothing for any other line.
std::optional<std::string_view> AsComment(std::string_view line);

/**
 * The trimmed and unquoted fields of a line, up to the last that is not empty. A space as the
 * delimiter stands for any run of blanks. Gives nothing if a quote is left open.
 */
std::optional<Fields> Split(std::string_view line, char delimiter);

/// The value of a decimal number with either mark, or of nan or inf. Nothing for any other text.
std::optional<double> AsNumber(std::string_view field);

/// Whether the mark in a number such as 1,500 or 1.500 might also set off thousands.
bool MayBeGrouped(std::string_view number);

/// In lower case, with one underscore between words.
std::string AsName(std::string_view field);

/// Short and printable, for a message.
std::string Printable(std::string_view field);

/// The same, in quotes.
std::string Quote(std::string_view field);

/// The first few, each as Quote gives it.
std::string List(const Fields& fields);

size_t CountNumbers(const Fields& row);

/// Numbers, dates and times of day.
size_t CountValues(const Fields& row);

/// Whether a row, which is not empty, is data, though perhaps faulty, and not a title or a header.
bool IsData(const Fields& row);

} // namespace ns3::mmimo::fields
