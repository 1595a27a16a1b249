// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include <memory>
#include <string>
#include <vector>

namespace ns3::mmimo
{

struct Sheet;

/**
 * \ingroup mmimo-table
 * A table of numbers from a text file, as editors and spreadsheets save it. Whatever is wrong or
 * ambiguous throws std::invalid_argument with the file, the line and the cause.
 *
 * Rows count from 0 and hold data only. Column names are in lower case with underscores between
 * words, so "Time (s)" is time_s.
 */
class Table
{
  public:
    static constexpr size_t MAX_BYTES = size_t{256} << 20;
    static constexpr size_t MAX_COLUMNS = 4096;

    /// Reads a file, which must have at least one row.
    explicit Table(const std::string& path);

    /// The names in the header. Without a header, an empty name for each field of the first row.
    const std::vector<std::string>& GetColumns() const;

    /// Names the columns if the file has no header, and refuses it if it has other than these.
    void AssumeColumns(const std::vector<std::string>& names);

    bool HasColumn(const std::string& name) const;
    size_t GetRowCount() const;

    /// Always finite. Refuses a missing column and an empty field.
    double GetNumber(size_t row, const std::string& column) const;
    const std::string& GetText(size_t row, const std::string& column) const;

    /// Where a row stands in the file, counting from 1.
    size_t GetLine(size_t row) const;

    /// Throws the caller's own objection to a row, with the file and the line in front.
    [[noreturn]] void RefuseRow(size_t row, const std::string& cause) const;

  private:
    size_t FindColumn(const std::string& column) const;

    std::shared_ptr<const Sheet> m_sheet; ///< the rows of data
    std::vector<std::string> m_columns;
    size_t m_headerLine{0}; ///< 0 without a header
};

} // namespace ns3::mmimo
