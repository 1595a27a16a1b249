// SPDX-License-Identifier: GPL-2.0-only

#include "mmimo-header.h"

#include <algorithm>

namespace ns3::mmimo
{
namespace
{

bool
IsWord(const std::string& field)
{
    return !fields::AsName(field).empty();
}

} // namespace

void
CheckWidths(const Sheet& sheet, const Header& header)
{
    for (const Sheet::Row& row : sheet.rows)
    {
        if (row.fields.size() > header.columns.size())
        {
            sheet.RefuseLine(row.line,
                             "the row has ",
                             row.fields.size(),
                             " fields, but line ",
                             header.line == 0 ? sheet.rows.front().line : header.line,
                             " has ",
                             header.columns.size(),
                             "; if numbers have commas in them, put semicolons between the fields");
        }
    }
}

Header
TakeHeader(Sheet& sheet)
{
    Header header;
    // Above the data, the header is the last row of several words. Titles stand above it.
    auto first = sheet.rows.begin();
    for (auto row = sheet.rows.begin(); row != sheet.rows.end() && !fields::IsData(row->fields);
         ++row)
    {
        if (fields::CountNumbers(row->fields) > 0)
        {
            continue;
        }
        // A row of dashes has no words, and may underline the header.
        const auto words = std::count_if(row->fields.begin(), row->fields.end(), IsWord);
        if (words >= 2)
        {
            header.line = row->line;
            header.columns = row->fields;
            first = row + 1;
        }
        else if (row == first && (header.line == 0 || words == 0))
        {
            ++first;
        }
    }
    sheet.rows.erase(sheet.rows.begin(), first);
    if (sheet.rows.empty())
    {
        Refuse(sheet.path, ": the file has no rows of numbers");
    }
    if (header.line == 0)
    {
        header.columns.resize(sheet.rows.front().fields.size());
    }
    std::transform(header.columns.begin(),
                   header.columns.end(),
                   header.columns.begin(),
                   fields::AsName);
    CheckWidths(sheet, header);
    return header;
}

} // namespace ns3::mmimo
