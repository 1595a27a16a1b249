// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/mmimo-table.h"

#include "internal/mmimo-cells.h"
#include "internal/mmimo-check.h"
#include "internal/mmimo-text-file.h"

#include <algorithm>
#include <cmath>

namespace ns3::mmimo
{
namespace
{

using Cells = std::vector<std::string>;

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

size_t
CountNumbers(const Cells& row)
{
    return std::count_if(row.begin(), row.end(), [](const std::string& cell) {
        return cells::AsNumber(cell).has_value();
    });
}

bool
IsFilled(const std::string& cell)
{
    return !cell.empty();
}

bool
IsWord(const std::string& cell)
{
    return !cells::AsName(cell).empty();
}

/// Whether a row is data, though perhaps faulty, and not a title or a header.
bool
IsData(const Cells& row)
{
    return CountNumbers(row) >= 2 ||
           cells::AsNumber(*std::find_if(row.begin(), row.end(), IsFilled)).has_value();
}

/// The first delimiter to give a line two numbers. A comma is tried late, as it may be decimal.
char
DetectDelimiter(std::string_view text)
{
    char found = 0;
    const auto search = [&](std::string_view delimiters, auto fits) {
        ForEachLine(text, [&](std::string_view line, size_t) {
            for (const char delimiter : cells::AsComment(line) ? "" : delimiters)
            {
                if (found == 0 && line.find(delimiter) != std::string_view::npos &&
                    fits(cells::Split(line, delimiter).value_or(Cells{}), delimiter))
                {
                    found = delimiter;
                }
            }
            return found == 0;
        });
    };
    // Titles have spaces too, so a space counts at first only between nothing but numbers.
    search(";\t ,|", [](const Cells& row, char delimiter) {
        return CountNumbers(row) >= std::max<size_t>(2, delimiter == ' ' ? row.size() : 0);
    });
    search(" ", [](const Cells& row, char) { return CountNumbers(row) >= 2; });
    // No row is sound, so all that remains is to give the right reason.
    search(";\t,|", [](const Cells& row, char) { return row.size() >= 2; });
    return found == 0 ? ',' : found;
}

/// The decimal mark that the file shows, or else the one that goes with its delimiter, or else 0.
char
ChooseDecimalMark(bool point, bool comma, char delimiter)
{
    if (point || comma)
    {
        return point == comma ? '\0' : (point ? '.' : ',');
    }
    return delimiter == ';' ? ',' : '.';
}

std::string
List(const Cells& names)
{
    constexpr size_t most = 12;
    std::string text;
    for (size_t i = 0; i < std::min(most, names.size()); ++i)
    {
        text += (i == 0 ? "" : ", ") + cells::Quote(names[i]);
    }
    return names.size() > most ? text + ", ..." : text;
}

template <typename... Parts>
[[noreturn]] void
RefuseLine(const std::string& path, size_t line, const Parts&... parts)
{
    Refuse(path, ", line ", line, ": ", parts...);
}

} // namespace

Table::Table(const std::string& path)
    : m_path(path)
{
    const std::string text = ReadTextFile(path, MAX_BYTES);
    const char delimiter = DetectDelimiter(text);
    bool inData = false;
    ForEachLine(text, [&](std::string_view line, size_t number) {
        if (const auto comment = cells::AsComment(line))
        {
            if (!inData)
            {
                m_comment = cells::Split(cells::Trim(*comment), delimiter).value_or(Cells{});
            }
            return true;
        }
        std::optional<Cells> row = cells::Split(line, delimiter);
        if (!row)
        {
            RefuseLine(path, number, "a quote is not closed on its line");
        }
        if (row->size() > MAX_COLUMNS)
        {
            RefuseLine(path, number, "the row has more than the limit of ", MAX_COLUMNS, " cells");
        }
        if (!row->empty())
        {
            inData = inData || IsData(*row);
            m_rows.push_back({number, std::move(*row)});
        }
        return true;
    });
    TakeHeader();
    CheckWidths();

    bool point = false;
    bool comma = false;
    for (const Row& row : m_rows)
    {
        for (const std::string& cell : row.cells)
        {
            const size_t mark = cell.find_first_of(".,");
            if (mark != std::string::npos && !cells::MayBeGrouped(cell) && cells::AsNumber(cell))
            {
                (cell[mark] == '.' ? point : comma) = true;
            }
        }
    }
    m_decimalMark = ChooseDecimalMark(point, comma, delimiter);
}

void
Table::TakeHeader()
{
    // Above the data, the header is the last row of several words. Titles stand above it.
    auto first = m_rows.begin();
    for (auto row = m_rows.begin(); row != m_rows.end() && !IsData(row->cells); ++row)
    {
        if (CountNumbers(row->cells) > 0)
        {
            continue;
        }
        // A row of dashes has no words, and may underline the header.
        const auto words = std::count_if(row->cells.begin(), row->cells.end(), IsWord);
        if (words >= 2)
        {
            m_headerLine = row->line;
            m_columns = row->cells;
            first = row + 1;
        }
        else if (row == first && (m_headerLine == 0 || words == 0))
        {
            ++first;
        }
    }
    m_rows.erase(m_rows.begin(), first);
    if (m_rows.empty())
    {
        Refuse(m_path, ": the file has no rows of numbers");
    }
    if (m_headerLine == 0)
    {
        m_columns.resize(m_rows.front().cells.size());
    }
    std::transform(m_columns.begin(), m_columns.end(), m_columns.begin(), cells::AsName);
}

void
Table::CheckWidths() const
{
    for (const Row& row : m_rows)
    {
        if (row.cells.size() > m_columns.size())
        {
            RefuseLine(m_path,
                       row.line,
                       "the row has ",
                       row.cells.size(),
                       " cells, but line ",
                       m_headerLine == 0 ? m_rows.front().line : m_headerLine,
                       " has ",
                       m_columns.size(),
                       "; if numbers have commas in them, put semicolons between the cells");
        }
    }
}

const std::vector<std::string>&
Table::GetColumns() const
{
    return m_columns;
}

void
Table::AssumeColumns(const std::vector<std::string>& names)
{
    if (m_headerLine != 0)
    {
        return;
    }
    if (m_columns.size() != names.size())
    {
        RefuseRow(0,
                  "without a header, a row must have the " + std::to_string(names.size()) +
                      " columns " + List(names) + ", but this has " +
                      std::to_string(m_columns.size()));
    }
    // NumPy writes its header as a comment, which counts if it has one of the names.
    Cells commented = m_comment;
    std::transform(commented.begin(), commented.end(), commented.begin(), cells::AsName);
    const bool named =
        commented.size() == names.size() &&
        std::find_first_of(commented.begin(), commented.end(), names.begin(), names.end()) !=
            commented.end();
    m_columns = named ? commented : names;
}

bool
Table::HasColumn(const std::string& name) const
{
    return std::find(m_columns.begin(), m_columns.end(), name) != m_columns.end();
}

size_t
Table::GetRowCount() const
{
    return m_rows.size();
}

const std::string&
Table::GetText(size_t row, const std::string& column) const
{
    const auto found = std::find(m_columns.begin(), m_columns.end(), column);
    const size_t headerLine = m_headerLine == 0 ? GetLine(0) : m_headerLine;
    if (found == m_columns.end())
    {
        RefuseLine(m_path,
                   headerLine,
                   "the column ",
                   column,
                   " is missing; ",
                   m_headerLine != 0 || IsFilled(m_columns.front())
                       ? "the header has " + List(m_columns)
                       : "the file has no header");
    }
    if (std::find(found + 1, m_columns.end(), column) != m_columns.end())
    {
        RefuseLine(m_path, headerLine, "the header has the column ", column, " twice");
    }
    const Cells& rowCells = m_rows.at(row).cells;
    const auto index = static_cast<size_t>(found - m_columns.begin());
    if (index >= rowCells.size() || rowCells[index].empty())
    {
        RefuseRow(row, column + " is missing");
    }
    return rowCells[index];
}

double
Table::GetNumber(size_t row, const std::string& column) const
{
    const std::string& cell = GetText(row, column);
    const auto refuse = [&](const char* cause) {
        RefuseRow(row, column + " is " + cells::Quote(cell) + cause);
    };
    const double number = cells::AsNumber(cell).value_or(NAN);
    if (!std::isfinite(number))
    {
        refuse(", but must be a finite number, with no unit and no thousands separator");
    }
    if (cells::MayBeGrouped(cell) && cell.find(m_decimalMark) == std::string::npos)
    {
        refuse(", which may have decimals or thousands; leave out a thousands separator, or add a "
               "fourth decimal");
    }
    return number;
}

size_t
Table::GetLine(size_t row) const
{
    return m_rows.at(row).line;
}

void
Table::RefuseRow(size_t row, const std::string& cause) const
{
    RefuseLine(m_path, GetLine(row), cause);
}

} // namespace ns3::mmimo
