// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include "../../internal/mmimo-check.h"
#include "mmimo-fields.h"

namespace ns3::mmimo
{

/// A delimited text file, cut into rows and fields. It does not know what they mean.
struct Sheet
{
    struct Row
    {
        size_t line{0};        ///< counting from 1
        fields::Fields fields; ///< up to the last that is filled; never empty
    };

    struct Comment
    {
        size_t line{0};
        std::string text;
    };

    /// In all rows, which bounds the memory to about a gigabyte.
    static constexpr size_t MAX_FIELDS = 20000000;

    std::string path;
    std::vector<Row> rows; ///< titles and headers too
    std::vector<Comment> comments;
    char delimiter{','};
    char decimalMark{0}; ///< 0 if the file does not show which it uses

    /// Finds the delimiter in a file's bytes and splits them. Refuses an open quote and too many
    /// fields.
    static Sheet Parse(const std::string& path, std::string bytes);

    /// Takes the decimal mark that the rows show, or else the delimiter's usual one.
    void SettleDecimalMark();

    /// The fields of the last comment above a line, where NumPy writes its header.
    fields::Fields GetCommentAbove(size_t line) const;

    /// Refuses an empty field, by the column's name.
    const std::string& GetText(size_t row, size_t column, std::string_view name) const;

    /// Refuses, too, what is not a finite number or may have a thousands separator.
    double GetNumber(size_t row, size_t column, std::string_view name) const;

    /// Throws std::invalid_argument with the file, the line and the cause.
    template <typename... Parts>
    [[noreturn]] void RefuseLine(size_t line, const Parts&... cause) const
    {
        Refuse(path, ", line ", line, ": ", cause...);
    }
};

} // namespace ns3::mmimo
