// SPDX-License-Identifier: GPL-2.0-only

#include "mmimo-sheet.h"

#include "mmimo-text-file.h"

#include "ns3/mmimo-table.h"

#include <algorithm>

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

/// The first delimiter to give a line two numbers. A comma is tried late, as it may be decimal.
char
DetectDelimiter(std::string_view text)
{
    char found = 0;
    const auto search = [&](std::string_view delimiters, auto fits) {
        ForEachLine(text, [&](std::string_view line, size_t) {
            for (const char delimiter : fields::AsComment(line) ? "" : delimiters)
            {
                if (found == 0 && line.find(delimiter) != std::string_view::npos &&
                    fits(fields::Split(line, delimiter).value_or(Fields{}), delimiter))
                {
                    found = delimiter;
                }
            }
            return found == 0;
        });
    };
    // Titles have spaces too, so a space counts at first only between nothing but numbers.
    search(";\t ,|", [](const Fields& row, char delimiter) {
        return fields::CountNumbers(row) >= std::max<size_t>(2, delimiter == ' ' ? row.size() : 0);
    });
    search(" ", [](const Fields& row, char) { return fields::CountNumbers(row) >= 2; });
    // No row is sound, so all that remains is to give the right reason.
    search(";\t,|", [](const Fields& row, char) { return row.size() >= 2; });
    return found == 0 ? ',' : found;
}

} // namespace

Sheet
Sheet::Read(const std::string& path)
{
    const std::string text = ReadTextFile(path, Table::MAX_BYTES);
    Sheet sheet{path, {}, {}, DetectDelimiter(text)};
    bool inData = false;
    ForEachLine(text, [&](std::string_view line, size_t number) {
        if (const auto comment = fields::AsComment(line))
        {
            if (!inData)
            {
                sheet.comment =
                    fields::Split(fields::Trim(*comment), sheet.delimiter).value_or(Fields{});
            }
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
            inData = inData || fields::IsData(*row);
            sheet.rows.push_back({number, std::move(*row)});
        }
        return true;
    });
    return sheet;
}

char
Sheet::FindDecimalMark() const
{
    bool point = false;
    bool comma = false;
    for (const Row& row : rows)
    {
        for (const std::string& field : row.fields)
        {
            const size_t mark = field.find_first_of(".,");
            if (mark != std::string::npos && !fields::MayBeGrouped(field) &&
                fields::AsNumber(field))
            {
                (field[mark] == '.' ? point : comma) = true;
            }
        }
    }
    if (point || comma)
    {
        return point == comma ? '\0' : (point ? '.' : ',');
    }
    return delimiter == ';' ? ',' : '.';
}

} // namespace ns3::mmimo
