// SPDX-License-Identifier: GPL-2.0-only

#include "mmimo-sheet.h"

#include "mmimo-text-file.h"

#include "ns3/mmimo-table.h"

#include <algorithm>
#include <cmath>

namespace ns3::mmimo
{
namespace
{

using fields::Fields;

/// Calls the action with each line and its number, until it returns false.
template <typename Action>
void
ForEachLine(std::string_view text, Action action)
{
    for (size_t number = 1; !text.empty(); ++number)
    {
        const std::string_view line = text.substr(0, text.find('\n'));
        text.remove_prefix(std::min(text.size(), line.size() + 1));
        if (!action(line, number))
        {
            return;
        }
    }
}

/// Of the delimiters that first make a line fit, the one that does so for most of the first lines.
template <typename Fits>
char
Elect(std::string_view text, std::string_view delimiters, Fits fits)
{
    constexpr size_t voters = 100;
    std::string votes;
    ForEachLine(text, [&](std::string_view line, size_t) {
        for (const char delimiter : fields::AsComment(line) ? "" : delimiters)
        {
            if (line.find(delimiter) != std::string_view::npos &&
                fits(fields::Split(line, delimiter).value_or(Fields{}), delimiter))
            {
                votes += delimiter;
                break;
            }
        }
        return votes.size() < voters;
    });
    const auto count = [&](char vote) { return std::count(votes.begin(), votes.end(), vote); };
    const auto most = std::max_element(votes.begin(), votes.end(), [&](char a, char b) {
        return count(a) < count(b);
    });
    return votes.empty() ? '\0' : *most;
}

/// The delimiter that gives lines a number and another value. A comma comes late, as it may be
/// decimal.
char
DetectDelimiter(std::string_view text)
{
    const auto isData = [](const Fields& row, size_t values) {
        return fields::CountNumbers(row) >= 1 &&
               fields::CountValues(row) >= std::max<size_t>(2, values);
    };
    // Titles have spaces too, so a space counts at first only between nothing but values.
    char found = Elect(text, ";\t ,|", [&](const Fields& row, char delimiter) {
        return isData(row, delimiter == ' ' ? row.size() : 0);
    });
    if (found == 0)
    {
        found = Elect(text, " ", [](const Fields& row, char) {
            return fields::CountNumbers(row) >= 2;
        });
    }
    if (found == 0) // No row is sound, so all that remains is to give the right reason.
    {
        found = Elect(text, ";\t,|", [](const Fields& row, char) { return row.size() >= 2; });
    }
    return found == 0 ? ',' : found;
}

} // namespace

Sheet
Sheet::Parse(const std::string& path, std::string bytes)
{
    const std::string text = DecodeText(path, std::move(bytes));
    Sheet sheet{path, {}, {}, DetectDelimiter(text), 0};
    size_t count = 0;
    ForEachLine(text, [&](std::string_view line, size_t number) {
        if (count > MAX_FIELDS)
        {
            Refuse(path, ": the file has more than the limit of ", MAX_FIELDS, " fields");
        }
        if (const auto comment = fields::AsComment(line))
        {
            sheet.comments.push_back({number, std::string(fields::Trim(*comment))});
            ++count;
            return true;
        }
        std::optional<Fields> row = fields::Split(line, sheet.delimiter);
        if (!row)
        {
            sheet.RefuseLine(number, "a quote is not closed on its line");
        }
        if (row->size() > Table::MAX_COLUMNS)
        {
            sheet.RefuseLine(number,
                             "the row has more than the limit of ",
                             Table::MAX_COLUMNS,
                             " fields");
        }
        if (!row->empty())
        {
            count += row->size();
            sheet.rows.push_back({number, std::move(*row)});
        }
        return true;
    });
    return sheet;
}

void
Sheet::SettleDecimalMark()
{
    bool point = false;
    bool comma = false;
    for (const Row& row : rows)
    {
        for (const std::string& field : row.fields)
        {
            const auto shows = [&](char mark) {
                return field.find(mark) != std::string::npos && !fields::MayBeGrouped(field) &&
                       fields::AsNumber(field);
            };
            point = point || shows('.');
            comma = comma || shows(',');
        }
    }
    const char usual = delimiter == ';' ? ',' : '.';
    decimalMark = point == comma ? (point ? '\0' : usual) : (point ? '.' : ',');
}

Fields
Sheet::GetCommentAbove(size_t line) const
{
    const auto last = std::find_if(comments.rbegin(), comments.rend(), [&](const Comment& comment) {
        return comment.line < line;
    });
    return last == comments.rend() ? Fields{}
                                   : fields::Split(last->text, delimiter).value_or(Fields{});
}

const std::string&
Sheet::GetText(size_t row, size_t column, std::string_view name) const
{
    const Row& found = rows.at(row);
    if (column >= found.fields.size() || found.fields[column].empty())
    {
        RefuseLine(found.line, fields::Printable(name), " is missing");
    }
    return found.fields[column];
}

double
Sheet::GetNumber(size_t row, size_t column, std::string_view name) const
{
    const std::string& field = GetText(row, column, name);
    const auto refuse = [&](const char* cause) {
        RefuseLine(rows[row].line, fields::Printable(name), " is ", fields::Quote(field), cause);
    };
    const double number = fields::AsNumber(field).value_or(NAN);
    if (!std::isfinite(number))
    {
        refuse(", but must be a finite number, with no unit and no thousands separator");
    }
    if (fields::MayBeGrouped(field) && field.find(decimalMark) == std::string::npos)
    {
        refuse(", which may have decimals or thousands; leave out a thousands separator, or add a "
               "fourth decimal");
    }
    return number;
}

} // namespace ns3::mmimo
