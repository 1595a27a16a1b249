// SPDX-License-Identifier: GPL-2.0-only

#include "mmimo-fields.h"

#include "mmimo-moment.h"

#include <algorithm>
#include <array>
#include <cstdlib>

namespace ns3::mmimo::fields
{
namespace
{

constexpr size_t NONE = std::string_view::npos;

/// Removes the prefix, if the text starts with it.
bool
Skip(std::string_view& text, std::string_view prefix)
{
    const bool found = text.substr(0, prefix.size()) == prefix;
    text.remove_prefix(found ? prefix.size() : 0);
    return found;
}

/// Whether a byte is an ASCII character that leaves ink.
bool
IsVisible(char c)
{
    return c > ' ' && c <= '~';
}

/// Removes a sign, and tells whether it was a hyphen or the minus sign of Unicode.
bool
SkipSign(std::string_view& text)
{
    return !Skip(text, "+") && (Skip(text, "-") || Skip(text, "\xE2\x88\x92"));
}

/// Moves what follows an opening quote into the field. False if no quote closes it.
bool
TakeQuoted(std::string_view& line, std::string& field)
{
    for (size_t quote = line.find('"'); quote != NONE; quote = line.find('"'))
    {
        field += line.substr(0, quote);
        line.remove_prefix(quote + 1);
        if (!Skip(line, "\""))
        {
            return true;
        }
        field += '"';
    }
    return false;
}

} // namespace

std::string_view
Trim(std::string_view text)
{
    // No-break spaces, a zero-width space, a stray byte-order mark, and Latin-1's no-break space.
    constexpr std::array<std::string_view, 7>
        blanks{" ", "\t", "\xC2\xA0", "\xE2\x80\xAF", "\xE2\x80\x8B", "\xEF\xBB\xBF", "\xA0"};
    const auto skipFirst = [&text](std::string_view blank) { return Skip(text, blank); };
    const auto skipLast = [&text](std::string_view blank) {
        const size_t at = text.size() - std::min(text.size(), blank.size());
        // Latin-1's blank is also the last byte of some letters in UTF-8.
        const bool inLetter = blank == "\xA0" && at > 0 && (text[at - 1] & 0x80) != 0;
        const bool found = text.substr(at) == blank && !inLetter;
        text.remove_suffix(found ? blank.size() : 0);
        return found;
    };
    while (!text.empty() && !IsVisible(text.front()) &&
           std::any_of(blanks.begin(), blanks.end(), skipFirst))
    {
    }
    while (!text.empty() && !IsVisible(text.back()) &&
           std::any_of(blanks.begin(), blanks.end(), skipLast))
    {
    }
    return text;
}

std::optional<std::string_view>
AsComment(std::string_view line)
{
    line = Trim(line);
    Skip(line, "\"");
    // A spreadsheet's failed formula starts like a comment, but its row must not vanish.
    for (const char* error : {"#N/A", "#REF!", "#VALUE!", "#DIV/0!", "#NUM!", "#NAME?", "#NULL!"})
    {
        if (Skip(line, error))
        {
            return std::nullopt;
        }
    }
    if (Skip(line, "#") || Skip(line, "%") || Skip(line, "//"))
    {
        return line;
    }
    return std::nullopt;
}

std::optional<Fields>
Split(std::string_view line, char delimiter)
{
    const std::string ends = delimiter == ' ' ? " \t" : std::string(1, delimiter);
    const std::string_view padding = delimiter == '\t' ? " " : " \t";
    Fields fields;
    size_t empty = 0; // fields that count only if a filled one follows
    while (!line.empty())
    {
        line.remove_prefix(std::min(line.size(), line.find_first_not_of(padding)));
        std::string field;
        if (Skip(line, "\"") && !TakeQuoted(line, field))
        {
            return std::nullopt;
        }
        const std::string_view rest = line.substr(0, line.find_first_of(ends));
        size_t comment = std::min(rest.find(" #"), rest.find("\t#"));
        if (field.empty() && (rest == "#" || rest.substr(0, 2) == "# "))
        {
            comment = 0;
        }
        field += rest.substr(0, comment);
        line.remove_prefix(comment == NONE ? std::min(line.size(), rest.size() + 1) : line.size());

        const std::string_view trimmed = Trim(field);
        if (trimmed.empty())
        {
            ++empty;
            continue;
        }
        fields.resize(fields.size() + empty);
        fields.emplace_back(trimmed);
        empty = 0;
    }
    return fields;
}

std::optional<double>
AsNumber(std::string_view field)
{
    const double sign = SkipSign(field) ? -1 : 1;
    // A comma at either end is a delimiter. strtod would take a second sign and hexadecimal.
    if (field.empty() || field.back() == ',' || field.find_first_of(",+- \t\v\f") == 0 ||
        field.find_first_of("xX(") != NONE)
    {
        return std::nullopt;
    }
    std::string text(field);
    std::replace(text.begin(), text.end(), ',', '.');
    char* end = nullptr;
    const double value = std::strtod(text.c_str(), &end);
    return *end == '\0' ? std::optional(sign * value) : std::nullopt;
}

bool
MayBeGrouped(std::string_view number)
{
    SkipSign(number);
    const size_t mark = number.find_first_of(".,");
    return mark >= 1 && mark <= 3 && number.size() == mark + 4 && number[0] != '0' &&
           std::all_of(number.begin() + mark + 1, number.end(), IsDigit);
}

std::string
ToLower(std::string_view text)
{
    std::string lower(text);
    std::transform(lower.begin(), lower.end(), lower.begin(), [](char c) {
        return c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
    });
    return lower;
}

std::string
AsName(std::string_view field)
{
    constexpr std::string_view between = " \t_-.()[]/'\"";
    std::string name;
    bool gap = false;
    while (!field.empty())
    {
        if (Skip(field, "\xC2\xA0"))
        {
            gap = true;
            continue;
        }
        const char c = field.front();
        field.remove_prefix(1);
        if (between.find(c) != NONE)
        {
            gap = true;
            continue;
        }
        name += gap && !name.empty() ? "_" : "";
        name += c;
        gap = false;
    }
    return ToLower(name);
}

std::string
Printable(std::string_view field)
{
    constexpr size_t most = 40;
    std::string text(field.substr(0, most));
    std::replace_if(
        text.begin(),
        text.end(),
        [](char c) { return c != ' ' && !IsVisible(c); },
        '?');
    return text + (field.size() > most ? "..." : "");
}

std::string
Quote(std::string_view field)
{
    return '"' + Printable(field) + '"';
}

std::string
List(const Fields& fields)
{
    constexpr size_t most = 12;
    std::string text;
    for (size_t i = 0; i < std::min(most, fields.size()); ++i)
    {
        text += (i == 0 ? "" : ", ") + Quote(fields[i]);
    }
    return fields.size() > most ? text + ", ..." : text;
}

size_t
CountNumbers(const Fields& row)
{
    return std::count_if(row.begin(), row.end(), [](const std::string& field) {
        return AsNumber(field).has_value();
    });
}

size_t
CountValues(const Fields& row)
{
    return std::count_if(row.begin(), row.end(), [](const std::string& field) {
        return AsNumber(field) || ParseMoment(field);
    });
}

bool
IsData(const Fields& row)
{
    const auto isFilled = [](const std::string& field) { return !field.empty(); };
    return CountNumbers(row) >= 2 ||
           AsNumber(*std::find_if(row.begin(), row.end(), isFilled)).has_value();
}

} // namespace ns3::mmimo::fields
