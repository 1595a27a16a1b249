// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/mmimo-table.h"

#include "internal/mmimo-header.h"
#include "internal/mmimo-text-file.h"

#include <algorithm>

namespace ns3::mmimo
{

using fields::Fields;

Table::Table(const std::string& path)
{
    Sheet sheet = Sheet::Parse(path, ReadBytes(path, MAX_BYTES));
    Header header = TakeHeader(sheet);
    m_headerLine = header.line;
    m_columns = std::move(header.columns);
    sheet.SettleDecimalMark();
    m_sheet = std::make_shared<const Sheet>(std::move(sheet));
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
                      " columns " + fields::List(names) + ", but this has " +
                      std::to_string(m_columns.size()));
    }
    // NumPy writes its header as a comment, which counts if it has one of the names.
    Fields commented = m_sheet->GetCommentAbove(GetLine(0));
    std::transform(commented.begin(), commented.end(), commented.begin(), fields::AsName);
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
    return m_sheet->rows.size();
}

size_t
Table::FindColumn(const std::string& column) const
{
    const auto found = std::find(m_columns.begin(), m_columns.end(), column);
    const size_t headerLine = m_headerLine == 0 ? GetLine(0) : m_headerLine;
    if (found == m_columns.end())
    {
        m_sheet->RefuseLine(headerLine,
                            "the column ",
                            column,
                            " is missing; ",
                            m_headerLine != 0 || !m_columns.front().empty()
                                ? "the header has " + fields::List(m_columns)
                                : "the file has no header");
    }
    if (std::find(found + 1, m_columns.end(), column) != m_columns.end())
    {
        m_sheet->RefuseLine(headerLine, "the header has the column ", column, " twice");
    }
    return found - m_columns.begin();
}

const std::string&
Table::GetText(size_t row, const std::string& column) const
{
    return m_sheet->GetText(row, FindColumn(column), column);
}

double
Table::GetNumber(size_t row, const std::string& column) const
{
    return m_sheet->GetNumber(row, FindColumn(column), column);
}

size_t
Table::GetLine(size_t row) const
{
    return m_sheet->rows.at(row).line;
}

void
Table::RefuseRow(size_t row, const std::string& cause) const
{
    m_sheet->RefuseLine(GetLine(row), cause);
}

} // namespace ns3::mmimo
